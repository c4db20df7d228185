// A Solver, through a study of many variants, against the extensive form of each.

#include <gtest/gtest.h>

#include "tests/stochastic/large_program.h"
#include "tests/stochastic/prices.h"
#include "tests/support/random_program.h"
#include "tests/support/reference.h"
#include "tests/support/seeds.h"

namespace lshaped::stochastic {
namespace {

using testing::Dice;

void normalize(Outcomes& outcomes) {
  const double total = std::reduce(outcomes.probabilities.begin(), outcomes.probabilities.end());
  for (double& probability : outcomes.probabilities) probability /= total;
}

void add_first_stage_row(Program& program, const std::vector<lp::Entry>& row, double lower,
                         double upper) {
  lp::SparseMatrix by_rows = program.core.matrix.transposed();
  by_rows.add_column(row);
  program.core.add_row(lower, upper);
  program.core.matrix = by_rows.transposed();
  program.row_stages.push_back(0);
}

void change_scenarios(Outcomes& outcomes, Dice& dice) {
  const int chosen = dice.between(0, outcomes.size() - 1);
  const int kind = dice.between(0, 3);
  Outcomes changed;
  for (int k = 0; k < outcomes.size(); ++k) {
    std::vector<lp::Entry> values(outcomes.values.column(k).begin(),
                                  outcomes.values.column(k).end());
    const bool stays = k != chosen || kind == 0 || outcomes.size() == 1;
    if (stays) changed.add(outcomes.probabilities[k], values);
    if (k != chosen || kind == 1) continue;
    if (kind != 2 && !values.empty()) values.back().value += 1;
    changed.add(dice.between(1, 9) / 10.0, values);
  }
  normalize(outcomes = std::move(changed));
}

// Some of these changes leave the cuts valid, and the others must not go unnoticed.
void change(Program& program, Dice& dice) {
  lp::Model& core = program.core;
  const auto first = static_cast<int>(program.first_stage_columns().size());
  const int j = dice.between(0, dice.percent(60) ? first - 1 : core.columns() - 1);
  const int i = dice.between(0, core.rows() - 1);
  switch (dice.between(0, 6)) {
    case 0:
      core.cost[j] += core.cost[j] > 0 ? dice.between(1, 3) : -core.cost[j] / 2;
      break;
    case 1:
      core.column_upper[j] += 1;
      break;
    case 2:
      core.row_lower[i] -= 1;
      core.row_upper[i] += 1;
      break;
    case 3:
      add_first_stage_row(program, dice.entries(0, first, 70), -dice.between(2, 9), kInfinity);
      break;
    case 4:
      if (core.matrix.entries.empty()) break;
      core.matrix.entries[dice.between(0, static_cast<int>(core.matrix.entries.size()) - 1)]
          .value /= 2;
      break;
    default:
      change_scenarios(program.factors.front().outcomes, dice);
  }
}

void expect_a_right_study(Program program, int variants, Dice& dice) {
  constexpr std::array kMethods = {Method::kAuto, Method::kInterior, Method::kLShaped};
  Solver solver;
  for (int variant = 0; variant < variants; ++variant) {
    SCOPED_TRACE(variant);
    Options options = with_prices(kMethods.at(dice.between(0, 2)));
    options.scenario_duals = dice.percent(50);
    options.cuts = dice.percent(20) ? 2 : 0;
    const Result result = solver.solve(program, options);
    EXPECT_TRUE(Reference(program).agrees_with(result));
    if (result.status == Status::kOptimal && options.scenario_duals) {
      EXPECT_TRUE(has_true_prices(program, result));
    }
    change(program, dice);
  }
}

TEST(Solver, IsRightAfterEveryKindOfChange) {
  for (int seed = 0; seed < testing::seed_count(300); ++seed) {
    SCOPED_TRACE(seed);
    Dice dice(seed);
    expect_a_right_study(
        testing::with_all_possible([&] { return testing::random_program(dice, {.elastic = 70}); }),
        8, dice);
  }
}

TEST(Solver, IsRightWhereTheSecondStageIsLarge) {
  for (int seed = 0; seed < testing::seed_count(12); ++seed) {
    SCOPED_TRACE(seed);
    Dice dice(seed);
    expect_a_right_study(testing::large_program(seed), 6, dice);
  }
}

TEST(Solver, TakesProgramsThatHaveNothingInCommon) {
  Solver solver;
  for (int seed = 0; seed < 200; ++seed) {
    Dice dice(seed);
    const Program program = testing::random_program(dice, {.size = 2});
    EXPECT_TRUE(Reference(program).agrees_with(solver.solve(program))) << "seed " << seed;
  }
}

TEST(Solver, SavesMostOfThePivots) {
  Program program = testing::power_system(1, 96, 6);
  Solver solver;
  solver.solve(program);
  const auto expect_a_saving = [&](const char* what, std::int64_t factor) {
    const Result warm = solver.solve(program);
    const Result cold = solve(program);
    EXPECT_NEAR(warm.objective, cold.objective, 2e-6 * cold.objective) << what;
    EXPECT_LT(factor * warm.pivots, cold.pivots) << what;
  };
  program.core.cost[0] *= 1.1;
  expect_a_saving("a cost", 3);
  add_first_stage_row(program, {{0, 1}}, -kInfinity, 0.98 * solver.solve(program).solution[0]);
  expect_a_saving("a row", 3);
  Outcomes& outcomes = program.factors.front().outcomes;
  outcomes.probabilities[0] *= 1.5;
  normalize(outcomes);
  expect_a_saving("probabilities", 3);
  program.core.cost.back() *= 1.1;
  expect_a_saving("a cost of the second stage", 2);
}

}  // namespace
}  // namespace lshaped::stochastic
