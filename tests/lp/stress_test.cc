#include "tests/support/stress.h"

#include "lp/src/simplex/scaling.h"
#include "lshaped/lp/solve.h"
#include "tests/support/lp_certificate.h"
#include "tests/support/qp_certificate.h"

namespace lshaped::lp {
namespace {

using testing::Dice;

Model small_lp(Dice& dice) {
  const int size = dice.percent(80) ? 6 : 25;
  const int rows = dice.between(1, size);
  const int columns = dice.between(1, size + 3);
  return testing::random_lp(dice, rows, columns, dice.between(15, 60));
}

Solution certified(const Model& model) {
  Solution solution = solve(model);
  EXPECT_TRUE(testing::is_certified(model, solution));
  return solution;
}

TEST(Stress, DisguisedLpsKeepTheirOutcomes) {
  testing::expect_same_outcomes(600, small_lp, certified, [](const Model& model, Dice& dice) {
    return solve(model, {.simplex = dice.percent(50) ? Algorithm::kDual : Algorithm::kPrimal,
                         .presolve = dice.percent(50)});
  });
}

// A cheapest flow along a long, thin network. Its equations are dependent and its vertices
// degenerate, and scaling is slow to even it out.
Model network(Dice& dice) {
  constexpr int kNodes = 120;
  Model model;
  for (int i = 0; i < kNodes; ++i) model.add_row(0, 0);
  for (int from = 0; from < kNodes; ++from) {
    for (const int to : {from + 1, from + dice.between(2, 4)}) {
      if (to >= kNodes) continue;
      const double flow = dice.percent(50) ? 0 : 1000.0 * dice.between(1, 500);
      const std::vector<Entry> ends = {{from, 1}, {to, -1}};
      model.add_column(dice.between(1, 9) / 7e5, 0, kInfinity, ends);
      for (const auto [i, sign] : ends) model.row_upper[i] = model.row_lower[i] += sign * flow;
    }
  }
  return model;
}

TEST(Stress, DisguisedNetworksKeepTheirOutcomes) {
  testing::expect_same_outcomes(400, network, certified,
                                [](const Model& model, Dice& /*dice*/) { return solve(model); });
}

TEST(Stress, NoisyZerosSetTheScaleOnlyWhereTheyAreAlone) {
  const std::vector<double> noise(3, -1e-12);
  EXPECT_EQ(typical_bound(noise, std::vector{5.0, kInfinity, 0.0}), 5);
  EXPECT_EQ(typical_bound(noise, std::vector{kInfinity, kInfinity, 0.0}), 1e-12);
}

// The Hessian is a sum of squares, and often singular.
QuadraticModel small_qp(Dice& dice) {
  QuadraticModel model{small_lp(dice)};
  const int n = model.linear.columns();
  const double sign = model.linear.sense == Sense::kMaximize ? -1 : 1;
  std::vector<std::vector<double>> dense(n, std::vector<double>(n, 0.0));
  for (int squares = dice.between(1, n); squares > 0; --squares) {
    const std::vector<Entry> form = dice.entries(0, n, 30);
    for (const auto [i, a] : form) {
      for (const auto [j, b] : form) dense[i][j] += sign * a * b;
    }
  }
  model.hessian.rows = n;
  for (const std::vector<double>& column : dense) {
    for (int i = 0; i < n; ++i) {
      if (column[i] != 0) model.hessian.entries.push_back({i, column[i]});
    }
    model.hessian.close_column();
  }
  return model;
}

Solution certified_qp(const QuadraticModel& model) {
  Solution solution = solve_quadratic(model);
  EXPECT_TRUE(testing::is_certified(model, solution));
  return solution;
}

TEST(Stress, DisguisedQpsKeepTheirOutcomes) {
  testing::expect_same_outcomes(
      200, small_qp, certified_qp,
      [](const QuadraticModel& model, Dice& /*dice*/) { return solve_quadratic(model); });
}

// ½(3x − 7y)², whose terms are 10¹⁸ at the optimum.
TEST(Stress, AQpKeepsItsObjectiveFarAlongAFlatDirection) {
  for (int k = 1; k < 7; ++k) {
    QuadraticModel model{.hessian = {.rows = 2}};
    model.linear.add_column(0, 7e8 + k / 3.0, 7e8 + k / 3.0);
    model.linear.add_column(0, -kInfinity, kInfinity);
    model.hessian.add_column(std::vector<Entry>{{0, 9}, {1, -21}});
    model.hessian.add_column(std::vector<Entry>{{0, -21}, {1, 49}});
    const Solution solution = solve_quadratic(model);
    EXPECT_EQ(solution.status, Status::kOptimal) << k;
    EXPECT_NEAR(solution.objective, 0, 1e-9);
  }
}

}  // namespace
}  // namespace lshaped::lp
