// Problems that are small enough to solve by hand, each with one number that tolerances would hide.

#include <gtest/gtest.h>

#include "lshaped/decomposition/benders.h"
#include "lshaped/decomposition/integer.h"
#include "lshaped/lp/quadratic.h"
#include "lshaped/lp/solve.h"
#include "lshaped/stochastic/solve.h"

namespace lshaped {
namespace {

using stochastic::Method;
using stochastic::Program;

stochastic::Result solve_by(const Program& program, Method method, std::vector<double> start = {}) {
  stochastic::Options options;
  options.method = method;
  options.start = std::move(start);
  return solve(program, options);
}

TEST(SmallCases, ATinyGainCountsOverALongWay) {
  for (const double bound : {8e8, 1e9, kInfinity}) {
    lp::Model model;
    model.add_row(-kInfinity, 3);
    model.add_column(-2, 0, kInfinity, {{{0, 1}}});
    model.add_column(-1e-8, 0, bound);
    const lp::Solution solution = lp::solve(model);
    EXPECT_EQ(solution.status, bound < kInfinity ? Status::kOptimal : Status::kUnbounded);
    if (bound == kInfinity) continue;
    EXPECT_NEAR(solution.objective, -6 - 1e-8 * bound, 1e-9);
    model.integer_columns = {0};
    EXPECT_NEAR(decomposition::branch_and_bound(model).objective, -6 - 1e-8 * bound, 1e-9);
    EXPECT_NEAR(decomposition::benders(model).objective, -6 - 1e-8 * bound, 1e-9);
  }
}

// The first two projects together cost one unit too much.
TEST(SmallCases, ARowOfIntegersHoldsExactly) {
  for (const double size : {1e3, 7e9, 3e13}) {
    lp::Model model{.sense = lp::Sense::kMaximize, .integer_columns = {0, 1, 2}};
    model.add_row(-kInfinity, 2 * size + 17);
    model.add_column(6, 0, 1, {{{0, size + 7}}});
    model.add_column(9, 0, 1, {{{0, size + 11}}});
    model.add_column(2, 0, 1, {{{0, size + 13}}});
    const decomposition::Result result = decomposition::branch_and_bound(model);
    EXPECT_EQ(result.status, Status::kOptimal) << size;
    EXPECT_EQ(result.objective, 9) << size;
  }
}

// 9x − 15y is a multiple of 3, so 8 leaves a remainder of at least 2.
TEST(SmallCases, DivisibilityEndsASearchOverUnboundedIntegers) {
  for (const double unit : {1.0, 0.1}) {
    for (const bool is_rest_integer : {false, true}) {
      lp::Model model{.integer_columns = {0, 1}};
      model.add_row(8 * unit, 8 * unit);
      model.add_column(0, 0, kInfinity, {{{0, 9 * unit}}});
      model.add_column(0, 0, kInfinity, {{{0, -15 * unit}}});
      model.add_column(1, 0, kInfinity, {{{0, unit}}});
      if (is_rest_integer) model.integer_columns.push_back(2);
      const decomposition::Result result =
          decomposition::branch_and_bound(model, {.limits = {.iteration_limit = 200}});
      EXPECT_EQ(result.status, Status::kOptimal);
      EXPECT_NEAR(result.objective, 2, 1e-6);
    }
  }
}

// Stock costs 1, and a unit short of 30 or 50 costs 3. So 50 is best.
Program stocking(double empty_row_limit) {
  Program program{.stage_names = {"buy", "sell"}, .row_stages = {0, 1}, .column_stages = {0, 1}};
  program.core.add_row(empty_row_limit, empty_row_limit);
  program.core.add_row(0, kInfinity);
  program.core.add_column(1, -kInfinity, kInfinity, {{{1, 1}}});
  program.core.add_column(3, 0, kInfinity, {{{1, 1}}});
  program.locations = {{stochastic::Location::Kind::kRhsShift, 1}};
  stochastic::Outcomes& demands = program.factors.emplace_back().outcomes;
  for (const double demand : {30, 50}) demands.add(0.5, {{{0, demand}}});
  return program;
}

TEST(SmallCases, NoiseInALimitIsNotAFact) {
  for (const Method method : {Method::kAuto, Method::kExtensive, Method::kNested})
    EXPECT_NEAR(solve_by(stocking(0.1 + 0.2 - 0.3), method).objective, 50, 1e-6);
  lp::Model model;
  model.add_row(0.1 + 0.2 - 0.3, kInfinity);
  model.add_column(1, 0, kInfinity);
  EXPECT_EQ(lp::solve(model).status, Status::kOptimal);
}

TEST(SmallCases, AStartFromFarAwayLeavesNoTrace) {
  for (const double start : {-9e9, -1e15, -1e22, 1e22}) {
    for (const Method method : {Method::kLShaped, Method::kTrustRegion, Method::kInterior})
      EXPECT_NEAR(solve_by(stocking(0), method, {start}).objective, 50, 1e-4) << start;
  }
}

TEST(SmallCases, ATinyGainInAMiddleStageIsUnbounded) {
  Program program{.stage_names = {"1", "2", "3"}, .row_stages = {2}, .column_stages = {0, 1, 2}};
  program.core.add_row(1, kInfinity);
  program.core.add_column(1, 0, 5, {{{0, 1}}});
  program.core.add_column(-1e-10, 0, kInfinity);
  program.core.add_column(2, -1, kInfinity, {{{0, 1}}});
  EXPECT_EQ(solve_by(program, Method::kNested).status, Status::kUnbounded);
}

// min (64x + 256y)²/2 − y/100, with x ≥ −4·10⁶. The square is all but zero at y = 10⁶.
TEST(SmallCases, AQuadraticIsOptimalAsNearlyAsDoublesAllow) {
  lp::QuadraticModel model;
  model.linear.add_column(0, -4e6, kInfinity);
  model.linear.add_column(-0.01, -4e6, kInfinity);
  model.hessian.rows = 2;
  model.hessian.add_column({{{0, 4096}, {1, 16384}}});
  model.hessian.add_column({{{0, 16384}, {1, 65536}}});
  const lp::Solution solution = solve_quadratic(model);
  EXPECT_EQ(solution.status, Status::kOptimal);
  EXPECT_NEAR(solution.objective, -1e4, 1e-5);
}

}  // namespace
}  // namespace lshaped
