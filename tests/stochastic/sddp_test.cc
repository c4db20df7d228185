// SDDP's bounds and statuses, against the extensive form, dynamic programming and closed forms.

#include <gmock/gmock.h>

#include "lshaped/lp/solve.h"
#include "tests/stochastic/random_tree.h"
#include "tests/stochastic/reservoir.h"
#include "tests/support/thread_cluster.h"

namespace lshaped::stochastic::graphs {
namespace {

using testing::gap_at;
using ::testing::HasSubstr;
using testing::seed_count;
using ::testing::ThrowsMessage;

constexpr Training kBoundOnly{.simulations = 0};

Options limited(std::int64_t paths, int threads = 1) {
  Options options{{.limits = {.iteration_limit = paths}}};
  options.threads = threads;
  return options;
}

// The bound never falls, never passes the optimum, and ends there.
void expect_convergence(const PolicyGraph& graph, const Risk& risk, const Result& expected,
                        int seed) {
  const double sign = lp::sign_of(graph.sense());
  Options options = limited(100'000);
  options.cuts = seed % 4;
  options.recourse = seed % 5 == 0 ? Recourse::kIndependent : Recourse::kAuto;
  double last = -kInfinity;
  options.on_progress = [&](const decomposition::Progress& progress) {
    const double bound = sign * (sign > 0 ? progress.lower_bound : progress.upper_bound);
    if (expected.status != Status::kOptimal) return;
    EXPECT_GE(bound, last - 1e-3 * gap_at(bound));
    EXPECT_LE(last = bound, sign * expected.objective + 1e-2 * gap_at(bound));
  };
  const Appraisal result = Policy(graph, risk).train(options, kBoundOnly);
  ASSERT_EQ(result.status, expected.status);
  if (result.status != Status::kOptimal) return;
  EXPECT_NEAR(result.lower_bound, expected.objective, 1.1 * gap_at(expected.objective));
  EXPECT_NEAR(result.upper_bound, expected.objective, 1.1 * gap_at(expected.objective));
}

// Without its bounds a column can make rays, and without its penalties recourse is incomplete.
PolicyGraph loosened(PolicyGraph graph, int seed) {
  std::mt19937 random(seed);
  for (Node& node : graph.nodes) {
    for (int j = 0; j < node.model.columns(); ++j) {
      double& upper = node.model.column_upper[j];
      if (seed % 3 == 1 && random() % 4 == 0) upper = kInfinity;
      if (seed % 3 == 2 && node.model.column_lower[j] == 0 && upper == kInfinity &&
          random() % 5 == 0)
        upper = 0;
    }
  }
  return graph;
}

TEST(Sddp, TheBoundRisesToTheOptimumOfSmallGraphs) {
  std::map<Status, int> seen;
  for (int seed = 0; seed < seed_count(900); ++seed) {
    SCOPED_TRACE(seed);
    const PolicyGraph graph =
        loosened(RandomGraphs(seed, false).make(static_cast<Shape>(seed / 3 % 3)), seed);
    const Risk risk = seed / 9 % 2 == 0 ? Risk{.risk_weight = 0} : Risk{0.6, 0.1 * (1 + seed % 9)};
    const Result expected = solve_expansion(graph, risk);
    ++seen[expected.status];
    expect_convergence(graph, risk, expected, seed);
  }
  for (const Status status : {Status::kOptimal, Status::kInfeasible, Status::kUnbounded})
    EXPECT_GT(seen[status], seed_count(20));
}

TEST(Sddp, AProgramsStagesMayUseAnyEarlierColumn) {
  int compared = 0;
  for (int seed = 0; seed < seed_count(700); ++seed) {
    SCOPED_TRACE(seed);
    const Program program = testing::random_tree(seed);
    PolicyGraph graph;
    try {
      graph = as_graph(program);
    } catch (const Error& error) {
      EXPECT_THAT(error.what(), HasSubstr("SDDP cannot take this program"));
      continue;
    }
    ++compared;
    const Result expected = solve(program, {{}, Method::kExtensive});
    expect_convergence(graph, {.risk_weight = 0}, expected, seed);
    if (expected.status != Status::kOptimal) continue;
    const Appraisal result = appraise(program, {{}, Method::kSddp});
    const lp::Solution fixed =
        lp::solve(testing::with_plan(extensive_form(program), result.solution));
    EXPECT_NEAR(fixed.objective, expected.objective, 2 * gap_at(expected.objective));
  }
  EXPECT_GT(compared, seed_count(200));
}

TEST(Sddp, ALongHorizonStallsAtTheValueOfDynamicProgramming) {
  const PolicyGraph graph = reservoir(16);
  const double optimum = reservoir_values(graph, 0)[40];
  for (const auto removal : {decomposition::CutRemoval::kAged, decomposition::CutRemoval::kNone}) {
    const Appraisal result = Policy(graph).train({{.cut_removal = removal}}, {.gap = 1e-8});
    EXPECT_EQ(result.status, Status::kEstimated);
    EXPECT_THAT(result.reason, HasSubstr("stalled"));
    EXPECT_LE(result.lower_bound, optimum + 1e-7);
    EXPECT_NEAR(result.lower_bound, optimum, gap_at(optimum));
    EXPECT_EQ(result.upper_bound, kInfinity);
    EXPECT_NEAR(result.objective, optimum, 2 * result.estimate.value().upper.half_width);
    EXPECT_GT(result.recourse_work.bunched, 0);
  }
}

TEST(Sddp, ALooseGapIsMetByTheCostOfThePaths) {
  PolicyGraph graph = reservoir(30);
  graph.nodes[0].model.constant = 1e5;
  const Appraisal result = Policy(graph).train({}, {.gap = 0.01});
  EXPECT_EQ(result.status, Status::kEstimated);
  EXPECT_LT(result.iterations, 300);
}

TEST(Sddp, TheBoundIsProvenAtALimit) {
  const PolicyGraph graph = reservoir(30);
  const double optimum = reservoir_values(graph, 0)[40];
  for (const int paths : {0, 1, 5}) {
    const Appraisal result = Policy(graph).train(limited(paths), {.simulations = 10});
    EXPECT_EQ(result.status, Status::kLimit);
    EXPECT_EQ(result.iterations, paths);
    EXPECT_THAT(result.lower_bound, ::testing::AllOf(::testing::Ge(0), ::testing::Lt(optimum)));
    EXPECT_EQ(result.estimate.value().fresh_scenarios, 10);
    EXPECT_EQ(result.solution.size(), 6);
  }
  const std::atomic<bool> interrupt = true;
  EXPECT_EQ(Policy(graph).train({{.limits = {.interrupt = &interrupt}}}).status, Status::kLimit);
}

TEST(Sddp, AwkwardUnitsAndHugeBoundsChangeNoValue) {
  const double optimum = reservoir_values(reservoir(15), 0)[40];
  for (const double litres : {1e-9, 1e7}) {
    PolicyGraph graph = reservoir(15);
    graph.initial_state[0] *= litres;
    for (Node& node : graph.nodes) {
      for (const int j : {kLevelIn, kLevelOut})
        node.model.matrix.entries[node.model.matrix.starts[j]].value /= litres;
      node.model.column_upper[kLevelOut] *= litres;
      node.model.column_upper[kSpill] = node.model.column_upper[kShortage] = 1e15;
    }
    const Appraisal result = Policy(graph).train({}, {.gap = 1e-8, .simulations = 0});
    EXPECT_NEAR(result.lower_bound, optimum, gap_at(optimum)) << litres;
  }
}

// A stock that earns its price each period, and of which a share lasts: no bound limits its value.
PolicyGraph orchard(double discount) {
  Node node{.incoming = {0}, .outgoing = {1}, .successors = {{0, discount}}};
  node.model.sense = lp::Sense::kMaximize;
  node.model.add_row(0, 0);
  node.model.add_column(3, -kInfinity, kInfinity, Entries{{0, -0.8}});
  node.model.add_column(0, 0, kInfinity, Entries{{0, 1}});
  node.model.add_column(-5, 0, 2, Entries{{0, -1}});  // What is planted.
  node.locations = {{Kind::kRhsShift, 0}};
  for (const double gift : {0, 1}) node.noise.add(0.5, Entries{{0, gift}});
  return {.initial_state = {10}, .first = {{0, 1}}, .nodes = {node}};
}

TEST(Sddp, ACycleMatchesItsClosedForm) {
  for (const double discount : {0.5, 0.9}) {
    const double worth = 3 / (1 - 0.8 * discount);  // Of a unit of stock.
    const double each_period = 0.5 * discount * worth + 2 * std::max(0.0, discount * worth - 5);
    const double optimum = 10 * worth + each_period / (1 - discount);
    Policy policy(orchard(discount));
    const Appraisal result = policy.train({}, {.gap = 1e-9});
    EXPECT_EQ(result.status, Status::kEstimated);
    EXPECT_NEAR(result.upper_bound, optimum, gap_at(optimum));
    EXPECT_NEAR(result.objective, optimum, 2 * result.estimate.value().lower.half_width);
    EXPECT_NEAR(policy.future_cost(0, {{7}}).slope[0], discount * worth, 1e-6);
  }
}

// Prices of 1 and 4 alternate for ever, and a store of 1 serves a demand of 1 in each period.
TEST(Sddp, ACycleOfTwoNodesBuysWhenItIsCheap) {
  constexpr double kDiscount = 0.9;
  PolicyGraph graph{.initial_state = {0}, .first = {{0, 1}}};
  for (int n = 0; n < 2; ++n) {
    Node& node = graph.nodes.emplace_back(
        Node{.incoming = {0}, .outgoing = {1}, .successors = {{1 - n, kDiscount}}});
    node.model.add_row(1, 1);
    node.model.add_column(0, 0, 1, Entries{{0, 1}});
    node.model.add_column(0, 0, 1, Entries{{0, -1}});
    node.model.add_column(n == 0 ? 1 : 4, 0, kInfinity, Entries{{0, 1}});
  }
  const Appraisal result = Policy(graph).train({}, {.gap = 1e-9});
  EXPECT_NEAR(result.lower_bound, 2 / (1 - kDiscount * kDiscount), 1e-6);
  EXPECT_THAT(result.solution, ::testing::ElementsAre(0, 1, 2));
  graph.nodes[1].model.column_upper[2] = 0;
  graph.nodes[0].model.column_upper[2] = 1.5;
  EXPECT_EQ(Policy(graph).train().status, Status::kInfeasible);
}

// A debt of 100 grows by a fifth in each period, faster than the discount falls.
PolicyGraph debt() {
  Node node{.incoming = {0}, .outgoing = {1}, .successors = {{0, 0.9}}};
  node.model.add_row(0, 0);
  node.model.add_column(0, -kInfinity, kInfinity, Entries{{0, -1.2}});
  node.model.add_column(0, 0, kInfinity, Entries{{0, 1}});
  node.model.add_column(1, 0, kInfinity, Entries{{0, 1}});  // What is repaid.
  return {.initial_state = {100}, .first = {{0, 1}}, .nodes = {node}};
}

TEST(Sddp, AStateThatOutgrowsTheDiscountGivesNoFalseBound) {
  PolicyGraph graph = debt();
  EXPECT_EQ(Policy(graph).train({}, kBoundOnly).lower_bound, 0);  // It is never repaid.
  graph.nodes[0].model.column_upper[1] = 100;
  EXPECT_NEAR(Policy(graph).train({}, {.gap = 1e-9}).lower_bound, 120, 1e-6);
  graph = debt();
  graph.nodes[0].model.cost[1] = -1;
  EXPECT_THAT([&] { Policy(graph).train(); }, ThrowsMessage<Error>(HasSubstr("is unbounded")));
}

TEST(Sddp, ACycleWhosePathsStayInfeasibleEnds) {
  PolicyGraph graph = debt();  // As a stock, from which 1 is taken in each period.
  lp::Model& model = graph.nodes[0].model;
  model.matrix.entries[0].value = model.row_lower[0] = model.row_upper[0] = -1;
  model.cost = {0, 0, 0};
  graph.nodes[0].successors = {{0, 0.2}};
  Node first{.outgoing = {0}, .successors = {{0, 1}}};
  first.model.add_column(1, 0, kInfinity);
  graph.nodes.push_back(first);
  graph.first = {{1, 1}};
  graph.initial_state = {};
  const Appraisal result = Policy(graph).train({}, kBoundOnly);
  EXPECT_EQ(result.status, Status::kLimit);
  EXPECT_THAT(result.reason, HasSubstr("stay infeasible"));
}

// Wealth may be borrowed and invested without limit, but a debt at the end costs a hundredfold. So
// the best is to invest just what is there, and its mean return is 1.02.
TEST(Sddp, RaysThatDifferInEveryOutcomeAreCutOffInTime) {
  constexpr int kStages = 12;
  PolicyGraph graph{.initial_state = {0, 100}, .first = {{0, 1}}};
  for (int t = 0; t <= kStages; ++t) {
    Node& node = graph.nodes.emplace_back(
        Node{.incoming = {0, 1}, .locations = {{Kind::kCoefficient, 0, 0}}});
    lp::Model& model = node.model;
    model.add_row(0, 0);
    for (int j = 0; j < 2; ++j) model.add_column(0, -kInfinity, kInfinity, Entries{{0, -1}});
    for (const double factor : {0.0, 0.7, 0.9, 1.1, 1.2, 1.5, 1.74})
      node.noise.add(1.0 / 7, Entries{{0, -factor}});
    const bool is_last = t == kStages;
    model.add_column(is_last ? -1 : 0, 0, kInfinity, Entries{{0, 1}});
    model.add_column(is_last ? -100 : 0, -kInfinity, is_last ? 0 : kInfinity, Entries{{0, 1}});
    if (is_last) continue;
    node.outgoing = {2, 3};
    node.successors = {{t + 1, 1}};
  }
  const double optimum = -100 * std::pow(1.02, kStages);
  EXPECT_NEAR(Policy(graph).train({}, {.gap = 1e-9, .simulations = 0}).lower_bound, optimum,
              gap_at(optimum));
}

// No decision is worse, by the policy's own cuts, than that of a solve from its first basis.
TEST(Sddp, WarmDecisionsMeetEveryCut) {
  PolicyGraph graph = reservoir(8);
  for (Node& node : graph.nodes) {
    node.locations.push_back({Kind::kCost, -1, kThermal});
    node.noise = {};
    for (int k = 0; k < 9; ++k)
      node.noise.add(1.0 / 9, Entries{{0, 9.0 * k}, {1, 5.0 + k * 7 % 9}});
  }
  Policy policy(graph);
  Options options = limited(30);
  options.cuts = 4;
  policy.train(options, kBoundOnly);
  policy.simulate(200, 1, {}, [&](std::int64_t /*path*/, std::span<const Decision> decisions) {
    for (const Decision& warm : decisions) {
      const Decision cold = policy.decide(warm.node, {{warm.values[kLevelIn]}},
                                          graph.nodes[warm.node].noise.values.column(warm.outcome));
      EXPECT_NEAR(warm.cost + warm.future_cost, cold.cost + cold.future_cost, 1e-7);
    }
  });
}

TEST(Sddp, ThreadsAndRanksChangeNoDigit) {
  PolicyGraph graph = reservoir(12);
  for (Node& node : graph.nodes) node.noise.values.entries.back().value += std::sqrt(2.0);
  const auto run = [&](int threads, Cluster* cluster) {
    Options options = limited(150, threads);
    options.cluster = cluster;
    const Appraisal result = Policy(graph).train(options, {.gap = 1e-11, .simulations = 200});
    return std::tuple(result.lower_bound, result.objective, result.solution, result.pivots,
                      result.optimality_cuts);
  };
  const auto alone = run(1, nullptr);
  EXPECT_EQ(run(2, nullptr), alone);
  const testing::ThreadCluster cluster(3);
  EXPECT_EQ(run(1, cluster.root()), alone);
}

TEST(Sddp, AutoChoosesItWhereTheStagesCannotBeListed) {
  const Program program = as_program(reservoir(30));
  const Appraisal result = appraise(program);
  EXPECT_EQ(result.method, Method::kSddp);
  const double optimum = reservoir_values(reservoir(30), 0)[40];
  EXPECT_NEAR(result.lower_bound, optimum, 1e-3 * optimum);
  EXPECT_NE(appraise(program, {}, {.samples = 4, .replications = 2, .batches = 2}).method,
            Method::kSddp);
}

TEST(Sddp, WhatItCannotTakeIsRefusedByName) {
  const auto expect_refusal = [](const PolicyGraph& graph, const char* words) {
    EXPECT_THAT([&] { Policy(graph).train(); }, ThrowsMessage<Error>(HasSubstr(words)));
  };
  PolicyGraph graph = reservoir(3);
  graph.nodes[1].name = "MAY";
  graph.nodes[1].model.integer_columns = {kThermal};
  expect_refusal(graph, "column 'C4' of node 'MAY' is integer");
  graph.nodes[1].outgoing = {};
  expect_refusal(graph, "node 'MAY': it hands on 0 states, but node 2 takes 1");
  expect_refusal(orchard(1), "node 0 is on a cycle without a discount");
  graph = orchard(0.9);
  graph.nodes[0].model.column_upper[2] = kInfinity;
  expect_refusal(graph, "either it is unbounded");
}

}  // namespace
}  // namespace lshaped::stochastic::graphs
