// Centres of a first stage that has no interior.

#include <gtest/gtest.h>

#include "decomposition/src/step_rules/implicit_equations.h"
#include "lshaped/decomposition/internal/step_rule.h"
#include "lshaped/lp/solve.h"
#include "tests/support/random_lp.h"
#include "tests/support/seeds.h"

namespace lshaped::decomposition {
namespace {

// The least and the greatest value of a linear function, each by an LP of its own.
std::pair<double, double> range_of(std::span<const lp::Entry> terms, lp::Model model) {
  model.constant = 0;
  std::ranges::fill(model.cost, 0.0);
  for (const auto [j, value] : terms) model.cost[j] = value;
  model.sense = lp::Sense::kMinimize;
  const double least = lp::solve(model).lower_bound;
  model.sense = lp::Sense::kMaximize;
  return {least, lp::solve(model).upper_bound};
}

TEST(ImplicitEquations, AreTheInequalitiesThatAreTightAtEveryPoint) {
  int found = 0;
  for (int seed = 0; seed < testing::seed_count(400); ++seed) {
    SCOPED_TRACE(seed);
    testing::Dice dice(seed);
    lp::Model model = testing::random_lp(dice, dice.between(1, 7), dice.between(1, 6), 40);
    model.sense = lp::Sense::kMinimize;
    if (lp::solve(model).status == Status::kInfeasible) continue;
    const lp::Model tight = with_implicit_equations(model, {}, lshaped::Run());
    const auto expected = [&](std::span<const lp::Entry> terms, double lower, double upper) {
      const auto [least, greatest] = range_of(terms, model);
      const bool is_low = greatest < lower + 1e-9;
      const bool is_high = least > upper - 1e-9;
      found += lower < upper && (is_low || is_high) ? 1 : 0;
      return std::pair(is_high ? upper : lower, is_low ? lower : upper);
    };
    for (int j = 0; j < model.columns(); ++j) {
      EXPECT_EQ(
          std::pair(tight.column_lower[j], tight.column_upper[j]),
          expected(std::vector{lp::Entry{j, 1}}, model.column_lower[j], model.column_upper[j]));
    }
    const lp::SparseMatrix by_rows = model.matrix.transposed();
    for (int i = 0; i < model.rows(); ++i) {
      EXPECT_EQ(std::pair(tight.row_lower[i], tight.row_upper[i]),
                expected(by_rows.column(i), model.row_lower[i], model.row_upper[i]));
    }
  }
  EXPECT_GT(found, 50);
}

// x₀ ≥ 0 and x₁ ≥ 0 total at most 0, x₂ lies in [0, 10⁶], and x₃ is 840 x₂.
TEST(CentralPoint, IsInTheMiddleOfWhatIsFreeToMove) {
  using Entries = std::vector<lp::Entry>;
  lp::Model first;
  first.add_row(-kInfinity, 0);
  first.add_row(0, 0);
  for (int j = 0; j < 2; ++j) first.add_column(0, 0, kInfinity, Entries{{0, 1}});
  first.add_column(0, 0, 1e6, Entries{{1, 840}});
  first.add_column(0, 0, 840e6, Entries{{1, -1}});
  const std::vector<double> point = central_point(first, std::vector(4, 1e10), {}, lshaped::Run());
  ASSERT_EQ(point.size(), 4);
  EXPECT_NEAR(point[0], 0, 1e-9);
  EXPECT_NEAR(point[1], 0, 1e-9);
  EXPECT_NEAR(point[2], 5e5, 2e5);
  EXPECT_NEAR(point[3], 840 * point[2], 1e-6);
}

}  // namespace
}  // namespace lshaped::decomposition
