// What the solver chooses when it is left to, and what it says when a choice does not apply.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "lshaped/lp/ratio_test.h"
#include "lshaped/stochastic/analysis.h"
#include "lshaped/stochastic/solve.h"
#include "tests/support/random_lp.h"

namespace lshaped::stochastic {
namespace {

// Capacities are bought, and then random demands are met from a few of them each, or bought dearly.
Program capacity_program(int capacities, int demands, int scenarios) {
  testing::Dice dice(1);
  Program program{.stage_names = {"buy", "serve"}};
  lp::Model& core = program.core;
  for (int i = 0; i < capacities; ++i) core.add_row(-kInfinity, 0);
  for (int i = 0; i < capacities; ++i)
    core.add_column(dice.between(10, 20), 0, kInfinity, std::vector<lp::Entry>{{i, -1}});
  for (int d = 0; d < demands; ++d) {
    const int row = core.add_row(0, kInfinity);
    program.locations.push_back({Location::Kind::kRhsShift, row, -1});
    core.add_column(60, 0, kInfinity, std::vector<lp::Entry>{{row, 1}});
    for (int k = 0; k < 3; ++k) {
      core.add_column(dice.between(1, 9), 0, kInfinity,
                      std::vector<lp::Entry>{
                          {dice.between(0, capacities - 1), dice.between(5, 15) / 10.0}, {row, 1}});
    }
  }
  program.row_stages.assign(core.rows(), 1);
  program.column_stages.assign(capacities, 0);
  program.column_stages.resize(core.columns(), 1);

  Outcomes outcomes;
  for (int s = 0; s < scenarios; ++s) {
    std::vector<lp::Entry> values(demands);
    for (int d = 0; d < demands; ++d) values[d] = {d, dice.between(0, 100) / 10.0};
    outcomes.add(1.0 / scenarios, values);
  }
  program.factors.push_back({1, std::move(outcomes)});
  return program;
}

Result solve_by(const Program& program, Method method) {
  Options options;
  options.method = method;
  return solve(program, options);
}

TEST(Auto, TurnsToTheExtensiveFormWhereTheMasterIsTheWork) {
  const Program program = capacity_program(200, 200, 12);
  const Result result = solve(program);
  const Result extensive = solve_by(program, Method::kExtensive);
  EXPECT_EQ(result.method, Method::kExtensive);
  EXPECT_EQ(result.objective, extensive.objective);
  EXPECT_GT(result.pivots, extensive.pivots);
}

TEST(Auto, DecomposesWhereScenariosAreMany) {
  const Program program = capacity_program(6, 8, 400);
  const Result result = solve(program);
  EXPECT_EQ(result.method, Method::kTrustRegion);
  EXPECT_NEAR(result.objective, solve_by(program, Method::kExtensive).objective,
              1e-6 * result.objective);
}

TEST(Auto, TheIterationLimitCountsOnlyPassesOverTheWholeProgram) {
  const Program program = capacity_program(6, 8, 400);
  Options options;
  options.limits.iteration_limit = 1;
  const Result result = solve(program, options);
  EXPECT_EQ(result.status, Status::kLimit);
  EXPECT_EQ(result.recourse_work.scenarios, 400);
  const double optimum = solve_by(program, Method::kExtensive).objective;
  EXPECT_LE(result.lower_bound, optimum);
  EXPECT_GE(result.upper_bound, optimum);
}

// Each simplex asks for a ratio test when it first solves, which makes a clock.
TEST(Auto, AnInterruptAmongTheStartingSamplesStillGivesAPointAndItsCost) {
  const Program program = capacity_program(6, 8, 400);
  std::atomic<bool> interrupt = false;
  std::atomic<int> requests = 0;
  Options options;
  options.limits.interrupt = &interrupt;
  options.kernel.ratio_test = [&](lp::Algorithm) {
    if (++requests == 6) interrupt = true;
    return nullptr;
  };
  const Result result = solve(program, options);
  EXPECT_EQ(result.status, Status::kLimit);
  EXPECT_EQ(result.iterations, 1);
  ASSERT_EQ(result.solution.size(), 6);
  EXPECT_NEAR(result.objective, evaluate(program, result.solution).objective,
              1e-9 * result.objective);
  EXPECT_LE(result.lower_bound, solve(program).objective);
}

TEST(Auto, AProcedureThatDoesNotApplySaysSoAndFallsBack) {
  std::vector<std::string> warnings;
  Options options;
  options.recourse = Recourse::kSift;
  options.warn = [&](std::string_view text) { warnings.emplace_back(text); };
  EXPECT_EQ(solve(capacity_program(2, 2, 5), options).recourse, Recourse::kBunch);
  EXPECT_THAT(warnings, ::testing::ElementsAre(::testing::HasSubstr("independent factors")));
}

}  // namespace
}  // namespace lshaped::stochastic
