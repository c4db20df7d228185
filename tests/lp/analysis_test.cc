#include "lshaped/lp/analysis.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <array>
#include <cmath>

#include "lshaped/lp/error.h"
#include "tests/lp/two_products.h"
#include "tests/support/lp_certificate.h"
#include "tests/support/random_lp.h"

namespace lshaped::lp {
namespace {

using testing::Dice;
using ::testing::DoubleEq;
using ::testing::ElementsAre;
using ::testing::FieldsAre;
using testing::random_lp;

Solution solve_afresh(const Model& model) {
  Simplex simplex(model);
  simplex.solve();
  return simplex.solution();
}

auto spans(double lower, double upper) { return FieldsAre(DoubleEq(lower), DoubleEq(upper)); }

TEST(Ranging, MatchesTheGeometryOfASmallProblem) {
  Simplex simplex(two_products());
  const Ranging ranges = ranging(simplex);
  // The cost vector stays between the normals (0, 2) and (3, 2).
  EXPECT_THAT(ranges.costs, ElementsAre(spans(0, 7.5), spans(2, kInfinity)));
  // x = (b₂ − b₁) / 3 stays in [0, 4].
  EXPECT_THAT(ranges.right_hand_sides,
              ElementsAre(spans(2, kInfinity), spans(6, 18), spans(12, 24)));
}

TEST(Ranging, NeedsAnOptimum) {
  Model model = two_products();
  model.row_upper[0] = -1;
  Simplex simplex(model);
  EXPECT_THROW(ranging(simplex), Error);
}

// Whether the basis is optimal for the model as it stands.
bool is_optimal(const Model& model, const Basis& basis) {
  Simplex simplex(model);
  simplex.set_basis(basis);
  if (simplex.solve() != Status::kOptimal || simplex.pivots() > 0) return false;
  for (int j = 0; j < std::ssize(basis); ++j) {
    if (simplex.basis()[j] != basis[j] && simplex.lower(j) < simplex.upper(j)) return false;
  }
  return true;
}

TEST(Ranging, TheBasisIsOptimalAtEachEndAndNotBeyond) {
  for (int seed = 0; seed < 300; ++seed) {
    SCOPED_TRACE(seed);
    Dice dice(seed);
    const Model model = random_lp(dice, 4, 5);
    Simplex simplex(model);
    if (simplex.solve() != Status::kOptimal) continue;
    const Ranging ranges = ranging(simplex);
    const auto check = [&](Interval range, auto edit) {
      for (const auto& [end, way] : {std::pair(range.lower, -1), {range.upper, 1}}) {
        Model edited = model;
        edit(edited,
             std::isfinite(end) ? end - way * 1e-12 * (range.lower < range.upper) : way * 1e4);
        EXPECT_TRUE(is_optimal(edited, simplex.basis()));
        if (!std::isfinite(end)) continue;
        edit(edited, end + way * 1e-2);
        EXPECT_FALSE(is_optimal(edited, simplex.basis()));
      }
    };
    for (int j = 0; j < model.columns(); ++j) {
      check(ranges.costs[j], [&](Model& edited, double cost) { edited.cost[j] = cost; });
    }
    for (int i = 0; i < model.rows(); ++i) {
      const double activity = simplex.value(model.columns() + i);
      const double above = model.row_upper[i] - activity;
      const double below = activity - model.row_lower[i];
      if (std::isinf(above) && std::isinf(below)) continue;
      check(ranges.right_hand_sides[i], [&](Model& edited, double limit) {
        if (above < below || model.row_lower[i] == model.row_upper[i]) edited.row_upper[i] = limit;
        if (above >= below || model.row_lower[i] == model.row_upper[i]) edited.row_lower[i] = limit;
      });
    }
  }
}

TEST(ParametricRhs, FindsTheBreakpointsOfASmallProblem) {
  // As the last limit falls from 18, first x pays at 1 a unit, and from 12 on y pays at 2.5.
  const ParametricPath path = parametric_rhs(two_products(), std::array{0.0, 0.0, -1.0});
  EXPECT_EQ(path.status, Status::kInfeasible);
  const auto point = [](double t, double objective, double slope) {
    const auto near = [](double x) { return ::testing::NanSensitiveDoubleNear(x, 1e-12); };
    return FieldsAre(near(t), near(objective), near(slope), ::testing::SizeIs(2));
  };
  EXPECT_THAT(path.points, ElementsAre(point(0, 36, -1), point(6, 30, -2.5), point(18, 0, NAN)));
  EXPECT_THAT(parametric_rhs(two_products(), std::array{0.0, 0.0, 1.0}).points,
              ElementsAre(point(0, 36, 1), point(6, 42, 0)));
  EXPECT_THAT(parametric_rhs(two_products(), std::array{0.0, 0.0, 1.0}, 2).points,
              ElementsAre(point(0, 36, 1), point(2, 38, NAN)));
}

TEST(ParametricRhs, RefusesABadDirectionOrEnd) {
  EXPECT_THROW(parametric_rhs(two_products(), std::array{1.0}), Error);
  EXPECT_THROW(parametric_rhs(two_products(), std::array{1.0, 1.0, kInfinity}), Error);
  EXPECT_THROW(parametric_rhs(two_products(), std::array{1.0, 1.0, 1.0}, -1), Error);
}

TEST(ParametricRhs, AgreesWithFreshSolvesAlongThePath) {
  for (int seed = 0; seed < 500; ++seed) {
    SCOPED_TRACE(seed);
    Dice dice(seed);
    const Model model = random_lp(dice, 7, 12);
    std::vector<double> direction(model.rows());
    for (double& speed : direction) speed = dice.between(-2, 2);
    const auto model_at = [&](double t) {
      Model moved = model;
      for (int i = 0; i < model.rows(); ++i) {
        moved.row_lower[i] += t * direction[i];
        moved.row_upper[i] += t * direction[i];
      }
      return moved;
    };
    const ParametricPath path = parametric_rhs(model, direction);
    for (std::size_t k = 0; k < path.points.size(); ++k) {
      const auto& [t, objective, slope, values] = path.points[k];
      EXPECT_TRUE(testing::certificate::is_feasible(model_at(t), values));
      EXPECT_NEAR(solve_afresh(model_at(t)).objective, objective, 1e-6);
      const double step = k + 1 < path.points.size() ? (path.points[k + 1].t - t) / 2 : 100;
      const Solution later = solve_afresh(model_at(t + step));
      if (std::isnan(slope)) {
        EXPECT_EQ(solve_afresh(model_at(t + 1e-3)).status, Status::kInfeasible);
      } else {
        EXPECT_NEAR(later.objective, objective + step * slope, 1e-6);
      }
    }
    EXPECT_EQ(path.points.empty(), solve_afresh(model).status != Status::kOptimal);
  }
}

// The model with only these bounds.
Model restricted(const Model& model, const std::vector<Conflict::Bound>& bounds) {
  Model result = model;
  for (auto* lower : {&result.column_lower, &result.row_lower})
    std::ranges::fill(*lower, -kInfinity);
  for (auto* upper : {&result.column_upper, &result.row_upper})
    std::ranges::fill(*upper, kInfinity);
  for (const auto [j, is_upper] : bounds) {
    const bool is_row = j >= model.columns();
    const auto side = is_row ? (is_upper ? &Model::row_upper : &Model::row_lower)
                             : (is_upper ? &Model::column_upper : &Model::column_lower);
    const int index = is_row ? j - model.columns() : j;
    (result.*side)[index] = (model.*side)[index];
  }
  return result;
}

TEST(Conflict, NamesOnlyWhatConflicts) {
  Model model = two_products();
  model.column_lower[1] = 7;  // Against 2y ≤ 12.
  const Conflict conflict = find_conflict(model);
  EXPECT_THAT(conflict.bounds, ElementsAre(FieldsAre(1, false), FieldsAre(3, true)));
  EXPECT_TRUE(conflict.is_minimal);

  model.column_upper[0] = -1;
  EXPECT_THAT(find_conflict(model).bounds, ElementsAre(FieldsAre(0, false), FieldsAre(0, true)));
  EXPECT_TRUE(find_conflict(two_products()).bounds.empty());
}

TEST(Conflict, IsInfeasibleAndFeasibleWithoutAnyOneBound) {
  int found = 0;
  for (int seed = 0; seed < 600; ++seed) {
    SCOPED_TRACE(seed);
    Dice dice(seed);
    const Model model = random_lp(dice, 12, 8, 35);
    const Conflict conflict =
        find_conflict(model, {.simplex = seed % 2 == 0 ? Algorithm::kDual : Algorithm::kPrimal});
    ASSERT_EQ(conflict.is_minimal, solve_afresh(model).status == Status::kInfeasible);
    if (!conflict.is_minimal) continue;
    ++found;
    for (std::size_t k = 0; k <= conflict.bounds.size(); ++k) {
      std::vector<Conflict::Bound> bounds = conflict.bounds;
      if (k < bounds.size()) bounds.erase(bounds.begin() + static_cast<int>(k));
      const Model part = restricted(model, bounds);
      const Solution solution = solve_afresh(part);
      ASSERT_TRUE(testing::is_certified(part, solution));
      ASSERT_EQ(solution.status == Status::kInfeasible, bounds == conflict.bounds);
    }
  }
  EXPECT_GT(found, 100);
}

}  // namespace
}  // namespace lshaped::lp
