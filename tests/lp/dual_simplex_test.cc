#include <gtest/gtest.h>

#include <algorithm>
#include <vector>

#include "lshaped/lp/simplex.h"
#include "tests/support/lp_certificate.h"
#include "tests/support/random_lp.h"

namespace lshaped::lp {
namespace {

using testing::Dice;
using testing::is_certified;

// Set covering or partitioning, with a hundred columns for each row.
Model wide_lp(Dice& dice, int rows, bool is_partitioning) {
  Model model;
  for (int i = 0; i < rows; ++i) model.add_row(1, is_partitioning ? 1 : kInfinity);
  for (int j = 0; j < 100 * rows; ++j) {
    std::vector<Entry> entries = dice.entries(0, rows, 8);
    for (Entry& entry : entries) entry.value = 1;
    const double cost = 10.0 * static_cast<double>(entries.size()) + dice.between(1, 40);
    model.add_column(cost, 0, dice.percent(50) ? 1 : kInfinity, entries);
  }
  return model;
}

TEST(Sifting, ReachesACertifiedOptimumWithLessWork) {
  double sifted_work = 0;
  double whole_work = 0;
  for (int seed = 0; seed < 6; ++seed) {
    Dice dice(seed);
    const Model model = wide_lp(dice, 80, seed % 2 == 0);
    Simplex sifted(model);
    ASSERT_EQ(sifted.solve(), Status::kOptimal);
    EXPECT_TRUE(is_certified(model, sifted.solution())) << "seed " << seed;
    // A callback sees every basis, so nothing is sifted for it.
    Simplex whole(model, {.on_iteration = [](const Iteration&) { return true; }});
    ASSERT_EQ(whole.solve(), Status::kOptimal);
    sifted_work += sifted.work();
    whole_work += whole.work();
  }
  EXPECT_LT(sifted_work, 0.8 * whole_work);
}

// Each unit of cover costs more than 10, so a budget of 10 for each row is too little.
TEST(Sifting, ProvesInfeasibilityWithAllColumns) {
  for (int seed = 0; seed < 4; ++seed) {
    Dice dice(seed);
    const Model model = wide_lp(dice, 60, seed % 2 == 0);
    Simplex builder(model);
    Row budget{.upper = 10.0 * model.rows()};
    for (int j = 0; j < model.columns(); ++j) budget.entries.push_back({j, model.cost[j]});
    builder.add_rows({&budget, 1});
    Simplex simplex(builder.model());
    ASSERT_EQ(simplex.solve(), Status::kInfeasible);
    EXPECT_TRUE(is_certified(simplex.model(), simplex.solution())) << "seed " << seed;
  }
}

TEST(Sifting, GoesOnAfterALimitAndClaimsNoFalseBound) {
  Dice dice(1);
  const Model model = wide_lp(dice, 60, true);
  Simplex simplex(model, {.limits = {.iteration_limit = 40}});
  double bound = -kInfinity;
  for (int solves = 0; simplex.solve() == Status::kLimit; ++solves) {
    ASSERT_LT(solves, 100);
    bound = std::max(bound, simplex.solution().lower_bound);
  }
  ASSERT_TRUE(is_certified(model, simplex.solution()));
  EXPECT_LE(bound, simplex.objective() + 1e-6);
}

// Three suppliers have the same price, and only one has the capacity.
TEST(TieBreak, TakesTheColumnThatNeedsNoFurtherPivot) {
  for (int large = 0; large < 3; ++large) {
    Model model;
    const int demand = model.add_row(0, kInfinity);
    for (int j = 0; j < 3; ++j) {
      const int capacity = model.add_row(-kInfinity, j == large ? 10 : 1);
      model.add_column(2, 0, kInfinity, std::vector<Entry>{{demand, 1}, {capacity, 1}});
    }
    Simplex simplex(model);
    simplex.solve();
    simplex.set_row_bounds(demand, 5, kInfinity);
    ASSERT_EQ(simplex.solve(), Status::kOptimal);
    EXPECT_DOUBLE_EQ(simplex.objective(), 10);
    EXPECT_EQ(simplex.pivots(), 1);
  }
}

// The smaller LPs have an explicit inverse, and the larger ones sparse factors.
TEST(AddedRows, CutOffTheOptimumAndKeepEveryAnswerCertified) {
  for (int seed = 0; seed < 12; ++seed) {
    Dice dice(seed);
    const int rows = seed % 2 == 0 ? 30 : 240;
    Model model;
    for (int i = 0; i < rows; ++i) model.add_row(-kInfinity, dice.between(5, 20));
    for (int j = 0; j < rows; ++j)
      model.add_column(-dice.between(1, 9), 0, 10, dice.entries(0, rows, seed % 4 < 2 ? 2 : 15));
    Simplex simplex(model);
    for (int round = 0; round < 20; ++round) {
      ASSERT_EQ(simplex.solve(), Status::kOptimal);
      ASSERT_TRUE(is_certified(simplex.model(), simplex.solution())) << "seed " << seed;
      std::vector<Row> cuts(dice.between(1, 3));
      for (Row& cut : cuts) {
        cut = {.upper = 0, .entries = dice.entries(0, rows, 300 / rows + 1)};
        for (const auto [j, value] : cut.entries) cut.upper += 0.8 * value * simplex.value(j);
        cut.upper = std::max(cut.upper, 0.0);
      }
      simplex.add_rows(cuts);
    }
  }
}

}  // namespace
}  // namespace lshaped::lp
