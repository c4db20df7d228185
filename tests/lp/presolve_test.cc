#include "lp/src/presolve/presolve.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <vector>

#include "lshaped/lp/error.h"
#include "lshaped/lp/simplex.h"
#include "lshaped/lp/solve.h"
#include "tests/support/lp_certificate.h"
#include "tests/support/random_lp.h"

namespace lshaped::lp {
namespace {

using presolve::Presolved;
using presolve::Rule;
using testing::Dice;
using testing::is_certified;

// Appends multiples of random columns.
SparseMatrix with_parallel_columns(Dice& dice, SparseMatrix matrix, int extra) {
  for (int k = 0; k < extra; ++k) {
    const std::span<const Entry> base = matrix.column(dice.between(0, matrix.columns() - 1));
    std::vector<Entry> copy(base.begin(), base.end());
    const double ratio = dice.nonzero(2);
    for (Entry& entry : copy) entry.value *= ratio;
    matrix.add_column(copy);
  }
  return matrix;
}

// A sparse, degenerate LP with an optimum: it is built around a primal and a dual feasible point.
Model reducible_lp(Dice& dice) {
  SparseMatrix matrix{.rows = dice.between(1, 12)};
  const int density = dice.between(10, 45);
  for (int j = dice.between(1, 14); j > 0; --j)
    matrix.add_column(dice.entries(0, matrix.rows, density));
  matrix = with_parallel_columns(dice, matrix.transposed(), dice.between(0, 2)).transposed();
  matrix = with_parallel_columns(dice, matrix, dice.between(0, 2));

  const auto feasible_dual = [&](double lower, double upper) {
    return dice.between(upper < kInfinity ? -2 : 0, lower > -kInfinity ? 2 : 0);
  };
  Model model{.sense = dice.percent(50) ? Sense::kMaximize : Sense::kMinimize, .matrix = matrix};
  std::vector<double> x;
  for (int j = 0; j < matrix.columns(); ++j) {
    x.push_back(dice.between(-2, 2));
    const auto [lower, upper] = dice.bounds_around(x.back());
    model.column_lower.push_back(lower);
    model.column_upper.push_back(upper);
  }
  std::vector<double> y;
  for (const double activity : testing::certificate::times(model, x)) {
    const auto [lower, upper] =
        dice.percent(25) ? std::pair(activity, activity) : dice.bounds_around(activity);
    model.row_lower.push_back(lower);
    model.row_upper.push_back(upper);
    y.push_back(feasible_dual(lower, upper));
  }
  model.cost = testing::certificate::transposed_times(model, y);
  for (int j = 0; j < matrix.columns(); ++j) {
    model.cost[j] += feasible_dual(model.column_lower[j], model.column_upper[j]);
    if (model.sense == Sense::kMaximize) model.cost[j] *= -1;
  }
  return model;
}

// An LP that presolve shrinks, and that still takes pivots.
Model larger_lp() {
  for (std::uint32_t seed = 0;; ++seed) {
    Dice dice(seed);
    Model model = testing::random_lp(dice, 40, 60, 10);
    const Solution solution = solve(model);
    if (solution.status == Status::kOptimal && solution.pivots > 10) return model;
  }
}

TEST(Presolve, EveryRuleAppliesAndPostsolvesToAnOptimalBasis) {
  std::array<int, presolve::kRules> applied{};
  for (std::uint32_t seed = 0; seed < 10000; ++seed) {
    Dice dice(seed);
    const Model model = reducible_lp(dice);
    const Presolved presolved(model);
    for (int rule = 0; rule < presolve::kRules; ++rule)
      applied[rule] += presolved.tally()[static_cast<Rule>(rule)];
    Simplex reduced(presolved.model());
    ASSERT_EQ(reduced.solve(), Status::kOptimal) << "seed " << seed;
    const Basis basis = presolved.postsolve(reduced);
    ASSERT_EQ(std::ranges::count(basis, State::kBasic), model.rows()) << "seed " << seed;

    Simplex original(model);
    original.set_basis(basis);
    original.solve();
    ASSERT_TRUE(is_certified(model, original.solution())) << "seed " << seed;
    EXPECT_EQ(original.pivots(), 0) << "seed " << seed;
  }
  for (int rule = 0; rule < presolve::kRules; ++rule) EXPECT_GT(applied[rule], 20) << rule;
}

TEST(Presolve, EveryOutcomeIsCertifiedOnTheOriginal) {
  std::array<int, 5> outcomes{};
  for (std::uint32_t seed = 0; seed < 5000; ++seed) {
    Dice dice(seed);
    const int rows = dice.between(0, 10);
    const int columns = dice.between(0, 12);
    const Model model = testing::random_lp(dice, rows, columns, dice.between(10, 40));
    const Solution solution = solve(model);
    ASSERT_TRUE(is_certified(model, solution)) << "seed " << seed;
    ++outcomes[static_cast<int>(solution.status)];
  }
  for (const Status status : {Status::kOptimal, Status::kInfeasible, Status::kUnbounded})
    EXPECT_GT(outcomes[static_cast<int>(status)], 200);
}

TEST(Presolve, CrossedBoundsAreInfeasible) {
  Model model = larger_lp();
  model.add_column(1, 2, 1);
  EXPECT_EQ(solve(model).status, Status::kInfeasible);
}

TEST(Presolve, AnInvalidModelIsRefused) {
  Model model = larger_lp();
  model.matrix.entries.back().index = model.rows();
  EXPECT_THROW(solve(model), Error);
}

TEST(Presolve, OverflowInTheReducedModelIsNotTheCallersError) {
  Model model;
  model.add_row(1, kInfinity);
  model.add_row(-kInfinity, 1);
  model.add_column(1, -1e300, -1e300, std::vector<Entry>{{0, 1e300}});
  model.add_column(1, 0, 1, std::vector<Entry>{{0, 1}, {1, 1}});
  EXPECT_NO_THROW(solve(model));
}

TEST(Presolve, AnIterationLimitCountsAllStages) {
  const Model model = larger_lp();
  const std::int64_t needed = solve(model).pivots;
  for (std::int64_t most = 0; most <= needed; ++most) {
    const Solution solution = solve(model, {.limits = {.iteration_limit = most}});
    EXPECT_LE(solution.pivots, most);
    EXPECT_EQ(std::ssize(solution.basis), model.columns() + model.rows());
    EXPECT_TRUE(solution.status == Status::kLimit || is_certified(model, solution));
  }
}

TEST(Presolve, StopsAtATimeLimitOrAnInterrupt) {
  const Model model = larger_lp();
  const std::atomic<bool> raised = true;
  for (const Limits& limits : {Limits{.time_limit = 0}, Limits{.interrupt = &raised}}) {
    const Solution solution = solve(model, {.limits = limits});
    EXPECT_EQ(solution.status, Status::kLimit);
    EXPECT_EQ(std::ssize(solution.basis), model.columns() + model.rows());
  }
}

TEST(Presolve, IsSkippedForACallback) {
  const Model model = larger_lp();
  std::int64_t calls = 0;
  const Solution watched = solve(model, {.on_iteration = [&](const Iteration&) {
                                   ++calls;
                                   return true;
                                 }});
  EXPECT_EQ(watched.pivots, solve(model, {.presolve = false}).pivots);
  EXPECT_EQ(calls, watched.pivots);
}

// Rows x ≥ k tighten one long column, while a chain z[k] ≤ z[k − 1] shortens one long row an entry
// at a time. Quadratic work on either would exhaust the budget and leave rows behind.
TEST(Presolve, LongLinesDoNotStopIt) {
  constexpr int kLength = 20000;
  Model model;
  std::vector<Entry> long_column;
  long_column.reserve(kLength);
  for (int k = 0; k < kLength; ++k) long_column.push_back({model.add_row(k, kInfinity), 1});
  model.add_column(1, 0, kInfinity, long_column);
  const int long_row = model.add_row(-kInfinity, kLength);
  const int chain = model.rows();
  for (int k = 0; k < kLength; ++k) model.add_row(-kInfinity, 0);
  for (int k = 0; k < kLength; ++k) {
    std::vector<Entry> entries = {{long_row, 1}, {chain + k, 1}};
    if (k + 1 < kLength) entries.push_back({chain + k + 1, -1});
    model.add_column(-1, 0, 2, entries);
  }
  EXPECT_EQ(Presolved(model).model().rows(), 0);
  EXPECT_EQ(solve(model).objective, kLength - 1);
}

}  // namespace
}  // namespace lshaped::lp
