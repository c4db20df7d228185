// Programs that are large in one direction: their work is counted, and their long steps stop.

#include <atomic>
#include <numbers>

#include "lshaped/base/internal/stop_check.h"
#include "lshaped/stochastic/sampled_analysis.h"
#include "stochastic/src/program/shape.h"
#include "stochastic/src/sampling/draw.h"
#include "stochastic/src/two_stage/two_stage.h"
#include "tests/stochastic/newsvendor.h"

namespace lshaped::stochastic {
namespace {

// Newsvendors who share a budget, which is the sum of their mean demands.
Program sharing_a_budget(int products) {
  Program program{.stage_names = {"order", "sell"}, .row_stages = {0}};
  lp::Model& core = program.core;
  core.add_row(-kInfinity, 0);
  for (int k = 0; k < products; ++k) {
    const double mean = 40 + k * 7 % 31;
    const int row = core.add_row(0, 0);
    core.row_upper[0] += mean;
    core.add_column(1, 0, kInfinity, {{{0, 1}, {row, 1}}});
    core.add_column(20, 0, kInfinity, {{{row, 1}}});
    core.add_column(1, 0, kInfinity, {{{row, -1}}});
    program.row_stages.push_back(1);
    program.column_stages.insert(program.column_stages.end(), {0, 1, 1});
    program.locations.push_back({Location::Kind::kRhsShift, row});
    program.continuous_factors.push_back(variable(k, {Law::Kind::kNormal, mean, 25.0 + k % 5}));
  }
  return program;
}

// All have the same prices, so they order the same quantile, which the budget makes the median.
TEST(Growth, SimpleRecourseTakesNoMoreIterationsForMoreProducts) {
  for (const int products : {50, 400}) {
    const Program program = sharing_a_budget(products);
    double optimum = program.core.row_upper[0];
    for (int k = 0; k < products; ++k)
      optimum += 21 * std::sqrt((25.0 + k % 5) / (2 * std::numbers::pi));
    const Appraisal result = appraise(program);
    ASSERT_EQ(result.status, Status::kOptimal);
    EXPECT_NEAR(result.objective, optimum, 1.01e-6 * optimum);
    EXPECT_LE(result.iterations, 3);
    EXPECT_LE(result.pivots, 6 * products);
  }
}

TEST(Growth, DrawingAndArrangingALargeSampleStop) {
  const std::atomic<bool> raised = true;
  const lshaped::Run stopped({.interrupt = &raised});
  const Program program = newsvendor(kDemand);
  const Sampling large{.samples = 200'000};
  EXPECT_THROW(draw_for(Purpose::kReplication, 0, program, large, stopped), Stopped);
  const Program sample = draw_sample(program, large);
  EXPECT_THROW(arrange(sample, stopped), Stopped);
  EXPECT_THROW(extensive_form(sample, stopped), Stopped);

  for (const Method method : {Method::kAuto, Method::kExtensive, Method::kLShaped}) {
    Options options = by(method);
    options.limits.interrupt = &raised;
    EXPECT_EQ(solve(sample, options).status, Status::kLimit);
    EXPECT_EQ(appraise(program, options, large).status, Status::kLimit);
    EXPECT_EQ(evaluate_by_sampling(program, std::vector{120.0}, options, large).status,
              Status::kLimit);
  }
}

TEST(Growth, AnInterruptBetweenLargeSamplesKeepsThePlan) {
  for (const int last : {1, 2}) {
    std::atomic<bool> raised = false;
    Options options;
    options.limits.interrupt = &raised;
    Sampling sampling{.samples = 100'000, .replications = 2};
    sampling.on_replication = [&](int replication, double) { raised = replication == last; };
    const Appraisal result = appraise(newsvendor(kDemand), options, sampling);
    EXPECT_EQ(result.status, Status::kLimit);
    EXPECT_THAT(result.solution, ::testing::ElementsAre(::testing::DoubleNear(120, 1)));
  }
}

TEST(Growth, JumpsFindTheAncestorsThatParentsDo) {
  Tree tree{.parents = {-1}};
  for (int n = 1; n < 300; ++n) tree.parents.push_back(std::max(0, n - 1 - n * n % 5));
  const std::vector<int> stages = node_stages(tree);
  const Ancestors ancestors(tree);
  for (int n = 0; n < 300; ++n) {
    for (int above = n; above >= 0; above = tree.parents[above])
      ASSERT_EQ(ancestors.of(n, stages[above]), above);
  }
}

}  // namespace
}  // namespace lshaped::stochastic
