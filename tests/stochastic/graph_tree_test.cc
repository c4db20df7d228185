// A policy graph as a program, against the graph's own expansion into one LP.

#include <gmock/gmock.h>

#include <algorithm>
#include <numeric>
#include <random>
#include <set>

#include "lshaped/lp/internal/matrix_edits.h"
#include "lshaped/lp/solve.h"
#include "lshaped/stochastic/internal/graphs.h"
#include "lshaped/stochastic/solve.h"
#include "tests/support/seeds.h"

namespace lshaped::stochastic {
namespace {

using Kind = Location::Kind;
using Node = PolicyGraph::Node;
using Entries = std::vector<lp::Entry>;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::ThrowsMessage;

// A whole copy of a node for each visit, with a row that fixes each incoming state.
class GraphExpansion {
 public:
  explicit GraphExpansion(const PolicyGraph& graph) : graph_(graph) {
    model.sense = graph.sense();
    std::vector<int> states;
    states.reserve(graph.initial_state.size());
    for (const double value : graph.initial_state)
      states.push_back(model.add_column(0, value, value));
    follow(graph.first, 1, states);
    lp::add_entries(model.matrix, entries_);
  }

  lp::Model model;

 private:
  void follow(std::span<const PolicyGraph::Arc> arcs, double weight, std::span<const int> states) {
    for (const auto [head, probability] : arcs) {
      const Node& node = graph_.nodes[head];
      if (node.noise.size() == 0) visit(node, {}, weight * probability, states);
      for (int k = 0; k < node.noise.size(); ++k) {
        visit(node, node.noise.values.column(k), weight * probability * node.noise.probabilities[k],
              states);
      }
    }
  }

  void visit(const Node& node, std::span<const lp::Entry> noise, double weight,
             std::span<const int> states) {
    if (weight == 0) return;
    const auto number = [&](Location location, double otherwise) {
      for (const auto [at, value] : noise) {
        if (node.locations[at] == location) return value;
      }
      return otherwise;
    };
    const lp::Model& own = node.model;
    const int first_row = model.rows();
    const int first_column = model.columns();
    model.constant += weight * number({Kind::kConstant}, own.constant);
    for (int i = 0; i < own.rows(); ++i) {
      const double shift = number({Kind::kRhsShift, i}, 0);
      model.add_row(number({Kind::kRowLower, i}, own.row_lower[i]) + shift,
                    number({Kind::kRowUpper, i}, own.row_upper[i]) + shift);
    }
    for (int j = 0; j < own.columns(); ++j) {
      model.add_column(weight * number({Kind::kCost, -1, j}, own.cost[j]),
                       number({Kind::kColumnLower, -1, j}, own.column_lower[j]),
                       number({Kind::kColumnUpper, -1, j}, own.column_upper[j]));
      std::vector<double> dense(own.rows());
      for (const auto [i, value] : own.matrix.column(j)) dense[i] = value;
      for (int i = 0; i < own.rows(); ++i) {
        const double value = number({Kind::kCoefficient, i, j}, dense[i]);
        if (value != 0) entries_.push_back({first_row + i, first_column + j, value});
      }
    }
    for (const int j : own.integer_columns) model.integer_columns.push_back(first_column + j);
    for (std::size_t s = 0; s < states.size(); ++s) {
      const int row = model.add_row(0, 0);
      entries_.push_back({row, first_column + node.incoming[s], 1});
      entries_.push_back({row, states[s], -1});
    }
    std::vector<int> outgoing = node.outgoing;
    for (int& j : outgoing) j += first_column;
    follow(node.successors, weight, outgoing);
  }

  const PolicyGraph& graph_;
  std::vector<lp::Triplet> entries_;
};

Result solve_expansion(const PolicyGraph& graph) {
  const lp::Model model = GraphExpansion(graph).model;
  return solve({.core = model,
                .stage_names = {""},
                .row_stages = std::vector(model.rows(), 0),
                .column_stages = std::vector(model.columns(), 0)},
               {{.gap = 1e-9}, Method::kExtensive});
}

enum class Shape : std::uint8_t { kChain, kMarkov, kAny };

class RandomGraphs {
 public:
  RandomGraphs(int seed, bool has_integers) : random_(seed), has_integers_(has_integers) {}

  PolicyGraph make(Shape shape) {
    sign_ = chance(0.5) ? 1 : -1;
    const int depth = pick(1, has_integers_ ? 3 : 4);
    std::vector<int> depths;
    std::vector<int> states(depth + 1, pick(0, 2));
    for (int t = 0; t < depth; ++t) {
      depths.insert(depths.end(), shape == Shape::kChain ? 1 : pick(1, 2), t);
      if (shape != Shape::kAny) states[t] = pick(0, 3);  // Otherwise an arc may skip a depth.
    }
    PolicyGraph graph;
    for (int s = 0; s < states[0]; ++s) graph.initial_state.push_back(pick(0, 2));
    const auto arcs_from = [&](int t) {
      std::vector<PolicyGraph::Arc> arcs;
      for (int n = 0; n < std::ssize(depths); ++n) {
        if (depths[n] == t + 1 || (shape == Shape::kAny && depths[n] > t && chance(0.3)))
          arcs.push_back({n});
      }
      const std::vector<double> shares = probabilities(arcs.size(), chance(0.3) ? 0.8 : 1);
      for (std::size_t k = 0; k < arcs.size(); ++k) arcs[k].probability = shares[k];
      return arcs;
    };
    graph.first = arcs_from(-1);
    for (const int t : depths) {
      Node& node = graph.nodes.emplace_back(make_node(states[t], states[t + 1]));
      if (shape != Shape::kAny || chance(0.8)) node.successors = arcs_from(t);
    }
    return graph;
  }

 private:
  int pick(int least, int most) { return least + static_cast<int>(random_() % (most - least + 1)); }
  bool chance(double probability) { return pick(0, 999) < 1000 * probability; }

  // Some are zero.
  std::vector<double> probabilities(std::size_t size, double total) {
    std::vector<double> shares(size);
    for (double& share : shares) share = pick(0, 4);
    if (size > 0) shares[pick(0, static_cast<int>(size) - 1)] += 1;
    const double sum = std::accumulate(shares.begin(), shares.end(), 0.0);
    for (double& share : shares) share *= total / sum;
    return shares;
  }

  std::vector<int> some_of(int size, int count) {
    std::vector<int> all(size);
    std::iota(all.begin(), all.end(), 0);
    for (int k = 0; k < count; ++k) std::swap(all[k], all[pick(k, size - 1)]);
    all.resize(count);
    return all;
  }

  // Most rows can be missed at a price, so that most graphs are feasible.
  Node make_node(int incoming, int outgoing) {
    Node node;
    lp::Model& model = node.model;
    model.sense = sign_ > 0 ? lp::Sense::kMinimize : lp::Sense::kMaximize;
    model.constant = chance(0.5) ? pick(-9, 9) : 0;
    for (int i = pick(0, 3); i > 0; --i) {
      const double side = pick(-2, 5);
      model.add_row(chance(0.3) ? -kInfinity : side, chance(0.3) ? kInfinity : side + pick(0, 1));
    }
    const int columns = std::max(incoming, outgoing) + pick(1, 2);
    node.incoming = some_of(columns, incoming);
    node.outgoing = some_of(columns, outgoing);
    for (int j = 0; j < columns; ++j) {
      Entries entries;
      for (const int i : some_of(model.rows(), pick(0, model.rows())))
        entries.push_back({i, 1.0 * pick(-3, 3)});
      if (std::ranges::count(node.incoming, j) > 0 && chance(0.7)) {
        model.add_column(chance(0.2) ? 1 : 0, -kInfinity, kInfinity, entries);
        continue;
      }
      model.add_column(pick(-4, 4), pick(-1, 0), pick(2, 5) + 0.5, entries);
      if (has_integers_ && chance(0.3)) model.integer_columns.push_back(j);
    }
    for (int i = 0; i < model.rows(); ++i) {
      for (const double side : {-1, 1}) {
        if (chance(0.9)) model.add_column(sign_ * pick(3, 9), 0, kInfinity, Entries{{i, side}});
      }
    }
    if (chance(0.7)) add_noise(node, columns);
    return node;
  }

  void add_noise(Node& node, int columns) {
    for (int tries = pick(1, 4); tries > 0; --tries) {
      const auto kind = static_cast<Kind>(chance(0.3) ? 0 : pick(0, 7));
      const bool has_row = kind <= Kind::kRowUpper || kind == Kind::kCoefficient;
      const bool has_column = kind > Kind::kRowUpper && kind != Kind::kConstant;
      if (has_row && node.model.rows() == 0) continue;
      const Location location = {kind, has_row ? pick(0, node.model.rows() - 1) : -1,
                                 has_column ? pick(0, columns - 1) : -1};
      if (std::ranges::count(node.locations, location) == 0) node.locations.push_back(location);
    }
    for (const double probability : probabilities(pick(1, 3), chance(0.1) ? 0.98 : 1)) {
      Entries values;
      for (int at = 0; at < std::ssize(node.locations); ++at) {
        const Kind kind = node.locations[at].kind;
        double value = pick(-3, 3);
        if (kind == Kind::kRowLower || kind == Kind::kColumnLower) value = pick(-4, -2);
        if (kind == Kind::kRowUpper || kind == Kind::kColumnUpper) value = pick(5, 7);
        if (chance(0.8)) values.push_back({at, value});
      }
      node.noise.add(probability, values);
    }
  }

  std::mt19937 random_;
  bool has_integers_;
  double sign_ = 1;
};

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
}  // namespace lshaped::stochastic
