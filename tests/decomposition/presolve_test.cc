// The presolved second stage against the LP itself, by the certificates of its answers.

#include "lshaped/decomposition/internal/presolve.h"

#include <gtest/gtest.h>

#include <map>

#include "lshaped/lp/solve.h"
#include "tests/support/lp_certificate.h"
#include "tests/support/random_lp.h"
#include "tests/support/seeds.h"

namespace lshaped::decomposition {
namespace {

using testing::Dice;
namespace certificate = testing::certificate;

// Sparse, so that many rows have one or two entries, and with some multiples of other rows.
lp::Model reducible_lp(Dice& dice) {
  const int rows = dice.between(1, 8);
  lp::Model model = testing::random_lp(dice, rows, dice.between(1, 9), 28);
  if (model.sense == lp::Sense::kMaximize) {
    for (double& cost : model.cost) cost = -cost;
  }
  model.sense = lp::Sense::kMinimize;
  model.constant = 0;
  lp::SparseMatrix by_rows = model.matrix.transposed();
  for (int i = 0; i < rows; ++i) {
    if (dice.percent(20) && std::isfinite(model.row_lower[i]))
      model.row_upper[i] = model.row_lower[i];
    if (!dice.percent(25)) continue;
    const double factor = dice.nonzero(3);
    std::vector<lp::Entry> row(by_rows.column(i).begin(), by_rows.column(i).end());
    for (lp::Entry& entry : row) entry.value *= factor;
    by_rows.add_column(row);
    const auto [lower, upper] = std::minmax({factor * (model.row_lower[i] - dice.between(-1, 2)),
                                             factor * (model.row_upper[i] + dice.between(1, 2))});
    model.add_row(lower, upper);
  }
  model.matrix = by_rows.transposed();
  return model;
}

std::vector<double> draw_shift(Dice& dice, int rows) {
  std::vector<double> shift(rows);
  for (double& one : shift) one = dice.percent(35) ? dice.between(-4, 4) / 2.0 : 0;
  return shift;
}

lp::Model shifted(lp::Model model, std::span<const double> shift) {
  for (int i = 0; i < model.rows(); ++i) {
    model.row_lower[i] += shift[i];
    model.row_upper[i] += shift[i];
  }
  return model;
}

// The bound that duals give by weak duality. Without costs, a positive one proves infeasibility.
double bound_of(const lp::Model& model, const Support& support) {
  std::vector<double> reduced = certificate::transposed_times(model, support.duals);
  for (int j = 0; j < model.columns(); ++j)
    reduced[j] = (support.status == Status::kOptimal ? model.cost[j] : 0) - reduced[j];
  return certificate::least(1, reduced, model.column_lower, model.column_upper, 1e-9) +
         certificate::least(1, support.duals, model.row_lower, model.row_upper, 1e-9);
}

TEST(Presolve, HasTheValueAndValidDualsAtEveryShift) {
  std::map<Status, int> seen;
  int rows = 0;
  int rows_left = 0;
  for (int seed = 0; seed < testing::seed_count(3000); ++seed) {
    SCOPED_TRACE(seed);
    Dice dice(seed);
    lp::Model model = reducible_lp(dice);
    Edited edited(model);
    const int i = dice.between(0, model.rows() - 1);
    const int j = dice.between(0, model.columns() - 1);
    const bool has_edits = dice.percent(30);
    edited.rows[i] = edited.columns[j] = edited.bounds[j] = has_edits;
    const Presolve presolve(model, edited);
    rows += model.rows();
    rows_left += presolve.model().rows();
    Subproblem reduced(presolve.model(), {}, lshaped::Run());
    Presolve::Work work;
    for (int round = 0; round < 4; ++round) {
      if (has_edits) {
        model.cost[j] = dice.between(-3, 3);
        std::tie(model.column_lower[j], model.column_upper[j]) = dice.bounds_around(0);
        std::tie(model.row_lower[i], model.row_upper[i]) = dice.bounds_around(0);
        reduced.set_cost(presolve.column(j), model.cost[j]);
        reduced.set_column_bounds(presolve.column(j), model.column_lower[j], model.column_upper[j]);
        reduced.set_row_limits(presolve.row(i), model.row_lower[i], model.row_upper[i]);
      }
      const std::vector<double> shift = draw_shift(dice, model.rows());
      const lp::Model there = shifted(model, shift);
      const lp::Solution truth = lp::solve(there);
      ASSERT_TRUE(testing::is_certified(there, truth));
      const Support& support = presolve.solve(reduced, shift, work);
      ASSERT_EQ(support.status, truth.status);
      ++seen[support.status];
      if (support.status == Status::kOptimal) {
        EXPECT_NEAR(support.value, truth.objective, 1e-7);
        EXPECT_NEAR(bound_of(there, support), support.value, 1e-7);
      } else if (support.status == Status::kInfeasible) {
        EXPECT_GT(support.value, 1e-6);
        EXPECT_GE(bound_of(there, support), support.value - 1e-7);
      }
    }
  }
  for (const Status status : {Status::kOptimal, Status::kInfeasible, Status::kUnbounded})
    EXPECT_GT(seen[status], 300);
  EXPECT_LT(2 * rows_left, rows);
}

// Three flows of at most 9 earn 1, 2 and 3. A capacity with no cost is at least each of them, and
// at most 5. Their peak is also recorded, at no cost, and a last column is 2 at a cost of 4.
TEST(Presolve, RemovesColumnsThatNoRowOrOneRowStops) {
  lp::Model model;
  for (int i = 0; i < 6; ++i) model.add_row(0, kInfinity);
  const int limit = model.add_row(-kInfinity, 5);
  const int equation = model.add_row(2, 2);
  using Entries = std::vector<lp::Entry>;
  model.add_column(0, 0, kInfinity, Entries{{0, 1}, {1, 1}, {2, 1}, {limit, 1}});
  model.add_column(0, 0, kInfinity, Entries{{3, 1}, {4, 1}, {5, 1}});
  for (int k = 0; k < 3; ++k) model.add_column(-1 - k, 0, 9, Entries{{k, -1}, {3 + k, -1}});
  model.add_column(4, 0, 3, Entries{{equation, 1}});

  const Presolve presolve(model, Edited(model));
  EXPECT_EQ(presolve.model().rows(), 0);
  Subproblem reduced(presolve.model(), {}, lshaped::Run());
  Presolve::Work work;
  std::vector<double> shift(model.rows(), 0.0);
  for (const double more : {0.0, 2.0, 7.0, -6.0}) {
    shift[limit] = more;
    const Support& support = presolve.solve(reduced, shift, work);
    ASSERT_EQ(support.status, more < -5 ? Status::kInfeasible : Status::kOptimal);
    if (support.status != Status::kOptimal) continue;
    EXPECT_DOUBLE_EQ(support.value, 8 - 6 * std::min(9.0, 5 + more));
    EXPECT_DOUBLE_EQ(support.duals[limit], more < 4 ? -6 : 0);
    EXPECT_DOUBLE_EQ(support.duals[equation], 4);
  }
}

TEST(Presolve, HasTheRateAlongARayAndAValidCut) {
  std::map<Status, int> seen;
  for (int seed = 0; seed < testing::seed_count(3000); ++seed) {
    SCOPED_TRACE(seed);
    Dice dice(seed);
    const lp::Model model = reducible_lp(dice);
    const Presolve presolve(model, Edited(model));
    Subproblem reduced(presolve.model(), {}, lshaped::Run());
    Presolve::Work work;
    const std::vector<double> direction = draw_shift(dice, model.rows());
    const lp::Solution far = lp::solve(shifted(recession_cone(model), direction));
    const Support& support = presolve.solve_ray(reduced, direction, work);
    ASSERT_EQ(support.status, far.status);
    ++seen[support.status];
    if (support.status == Status::kUnbounded) continue;
    const double rate = certificate::dot(support.duals, direction);
    EXPECT_TRUE(support.status == Status::kOptimal ? std::abs(rate - far.objective) < 1e-7
                                                   : rate > 1e-6);
    EXPECT_GE(bound_of(model, support), support.value - 1e-7);
  }
  EXPECT_GT(seen[Status::kOptimal], 300);
  EXPECT_GT(seen[Status::kInfeasible], 300);
}

TEST(Presolve, ASolveThatStopsAtItsCutoffStillGivesAValidBound) {
  int stopped = 0;
  for (int seed = 0; seed < testing::seed_count(300); ++seed) {
    SCOPED_TRACE(seed);
    Dice dice(seed);
    lp::Model model = testing::random_lp(dice, 40, 70, 15);
    model.sense = lp::Sense::kMinimize;
    model.constant = 0;
    for (int j = 0; j < model.columns(); ++j) {
      model.column_lower[j] = -9;
      model.column_upper[j] = 9;
    }
    const std::vector<double> shift = draw_shift(dice, model.rows());
    const lp::Model there = shifted(model, shift);
    const lp::Solution truth = lp::solve(there);
    if (truth.status != Status::kOptimal) continue;
    const Presolve presolve(model, Edited(model));
    Subproblem reduced(presolve.model(), {}, lshaped::Run());
    Presolve::Work work;
    const double cutoff = truth.objective - dice.between(1, 90);
    const Support& support = presolve.solve(reduced, shift, work, cutoff);
    ASSERT_EQ(support.status, Status::kOptimal);
    EXPECT_GT(support.value, cutoff - 1e-7);
    EXPECT_GE(bound_of(there, support), support.value - 1e-7);
    EXPECT_TRUE(!support.is_tight || std::abs(support.value - truth.objective) < 1e-7);
    stopped += support.is_tight ? 0 : 1;
  }
  EXPECT_GT(stopped, 50);
}

}  // namespace
}  // namespace lshaped::decomposition
