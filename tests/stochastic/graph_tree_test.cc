// A policy graph as a program, against the graph's own expansion into one LP.

#include <gmock/gmock.h>

#include <algorithm>
#include <set>

#include "lshaped/lp/solve.h"
#include "lshaped/stochastic/internal/graphs.h"
#include "lshaped/stochastic/solve.h"
#include "tests/stochastic/random_graph.h"
#include "tests/support/seeds.h"

namespace lshaped::stochastic::graphs {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::ThrowsMessage;

bool are_unique(const std::vector<std::string>& names, int size) {
  return std::ssize(names) == size && std::ssize(std::set(names.begin(), names.end())) == size;
}

void expect_same_optima(Shape shape, bool has_integers, int seeds) {
  int optimal = 0;
  for (int seed = 0; seed < testing::seed_count(seeds); ++seed) {
    SCOPED_TRACE(seed);
    const PolicyGraph graph = RandomGraphs(seed, has_integers).make(shape);
    const Result expected = solve_expansion(graph);
    const Program program = as_program(graph);
    EXPECT_TRUE(is_small(graph));
    EXPECT_TRUE(shape != Shape::kChain || program.tree.parents.empty());
    EXPECT_TRUE(are_unique(program.core.row_names, program.core.rows()));
    EXPECT_TRUE(are_unique(program.core.column_names, program.core.columns()));
    optimal += expected.status == Status::kOptimal ? 1 : 0;
    for (const Method method : {Method::kExtensive, Method::kAuto, Method::kNested}) {
      if (has_integers && method == Method::kNested) continue;
      SCOPED_TRACE(to_string(method));
      const Result result = solve(program, {{.gap = 1e-8}, method});
      ASSERT_EQ(result.status, expected.status);
      if (result.status != Status::kOptimal) continue;
      ASSERT_NEAR(result.objective, expected.objective, 1e-6 * (1 + std::abs(expected.objective)));
    }
  }
  EXPECT_GT(optimal, testing::seed_count(seeds) / 2);
}

TEST(GraphTree, AChainHasTheOptimumOfItsExpansion) {
  expect_same_optima(Shape::kChain, false, 300);
}

TEST(GraphTree, MarkovNodesOfDifferentShapesHaveTheOptimumOfTheirExpansion) {
  expect_same_optima(Shape::kMarkov, false, 300);
}

TEST(GraphTree, PathsThatSkipDepthsOrEndEarlyHaveTheOptimumOfTheirExpansion) {
  expect_same_optima(Shape::kAny, false, 300);
}

TEST(GraphTree, IntegerColumnsHaveTheOptimumOfTheirExpansion) {
  expect_same_optima(Shape::kChain, true, 60);
  expect_same_optima(Shape::kAny, true, 60);
}

// Stock is bought at a price, and meets a demand of 1 to `outcomes`, or of 0 if that is 0.
Node shop(double price, int outcomes) {
  Node node{.incoming = {0}, .outgoing = {2}, .locations = {{Kind::kRhsShift, 0}}};
  node.model.add_row(0, 0);
  node.model.add_column(0, -kInfinity, kInfinity, Entries{{0, 1}});
  node.model.add_column(price, 0, kInfinity, Entries{{0, 1}});
  node.model.add_column(0, 0, kInfinity, Entries{{0, -1}});
  node.model.row_names = {"balance"};
  node.model.column_names = {"had", "buy", "keep"};
  for (int k = 1; k <= outcomes; ++k) node.noise.add(1.0 / outcomes, Entries{{0, 1.0 * k}});
  return node;
}

// The price is 1 in the first stage, which has no demand, and 3 from then on.
PolicyGraph shops(int stages, int outcomes) {
  PolicyGraph graph{.initial_state = {0.5}, .first = {{0}}, .nodes = {shop(1, 0)}};
  for (int t = 1; t < stages; ++t) {
    graph.nodes.back().successors = {{t}};
    graph.nodes.push_back(shop(3, outcomes));
  }
  return graph;
}

TEST(GraphTree, TwoStagesAreTheFirstNodeAndASecondStageWithOnlyShifts) {
  const Program program = as_program(shops(2, 4));
  EXPECT_THAT(program.core.column_names, ElementsAre("had", "buy", "keep", "buy#2", "keep#2"));
  EXPECT_THAT(program.core.row_names, ElementsAre("balance", "balance#2"));
  EXPECT_THAT(program.column_stages, ElementsAre(0, 0, 0, 1, 1));
  EXPECT_THAT(program.locations, ElementsAre(Location{Kind::kRhsShift, 1}));
  // A unit of stock pays while it is needed with a probability above 1/3.
  const Result result = solve(program);
  EXPECT_NEAR(result.objective, 2.5 + 3 * 0.25, 1e-9);
  EXPECT_NEAR(result.solution.at(1), 2.5, 1e-7);
}

TEST(GraphTree, ARandomFirstNodeFollowsAnEmptyStage) {
  const Program program =
      as_program({.initial_state = {0.5}, .first = {{0}}, .nodes = {shop(2, 2)}});
  EXPECT_TRUE(program.first_stage_columns().empty());
  EXPECT_NEAR(solve(program).objective, 2 * (1.5 - 0.5), 1e-9);
}

TEST(GraphTree, BoundsOnIncomingColumnsHold) {
  PolicyGraph graph = shops(2, 4);
  graph.nodes[1].model.column_upper[0] = 2;
  EXPECT_NEAR(solve(as_program(graph)).objective, 1.5 + 3 * 0.75, 1e-9);
  graph.nodes[0].model.column_lower[0] = 1;
  EXPECT_EQ(solve(as_program(graph)).status, Status::kInfeasible);
}

TEST(GraphTree, MarkovNodesThatDifferInARightHandSideDifferByAShift) {
  PolicyGraph graph = shops(2, 0);
  graph.nodes.push_back(graph.nodes[1]);
  graph.nodes[0].successors = {{1, 0.75}, {2, 0.25}};
  graph.nodes[1].model.row_lower = graph.nodes[1].model.row_upper = {1};
  graph.nodes[2].model.row_lower = graph.nodes[2].model.row_upper = {5};
  const Program program = as_program(graph);
  EXPECT_THAT(program.locations, ElementsAre(Location{Kind::kRhsShift, 1}));
  EXPECT_NEAR(solve(program).objective, 0.5 + 0.25 * 3 * 4, 1e-9);
}

TEST(GraphTree, MadeNamesGiveWayToThoseOfTheFirstNode) {
  PolicyGraph graph = shops(2, 2);
  graph.nodes[0].model.column_names[0] = "buy#2";
  EXPECT_THAT(as_program(graph).core.column_names,
              ElementsAre("buy#2", "buy", "keep", "buy#2_2", "keep#2"));
}

TEST(GraphTree, ALongChainIsAProgramButIsNotSmall) {
  const PolicyGraph graph = shops(1000, 10);
  EXPECT_EQ(as_program(graph).factors.size(), 999);
  EXPECT_FALSE(is_small(graph));
  EXPECT_TRUE(is_small(shops(1000, 1)));
  EXPECT_TRUE(is_small(shops(5, 10)));
  EXPECT_TRUE(is_small(shops(2, 100'000)));
}

TEST(GraphTree, RefusesATreeThatIsTooLarge) {
  PolicyGraph graph = shops(100, 10);
  graph.nodes[0].successors = {{1, 0.5}, {2, 0.5}};
  EXPECT_FALSE(is_small(graph));
  EXPECT_THAT([&] { as_program(graph); }, ThrowsMessage<Error>(HasSubstr("too large to list")));
}

TEST(GraphTree, RefusesACycleThatAPathCanTake) {
  PolicyGraph graph = shops(2, 2);
  graph.nodes[1].successors = {{1, 0}};
  EXPECT_TRUE(is_small(graph));
  graph.nodes[1].successors = {{1, 0.9}};
  EXPECT_FALSE(is_small(graph));
  EXPECT_THAT([&] { as_program(graph); }, ThrowsMessage<Error>(HasSubstr("has a cycle")));
}

}  // namespace
}  // namespace lshaped::stochastic::graphs
