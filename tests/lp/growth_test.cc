// Inputs that are large in one direction: their work is counted, and their long steps stop.

#include <gmock/gmock.h>

#include <Eigen/Eigenvalues>
#include <algorithm>
#include <atomic>
#include <random>

#include "lp/src/algebra/semidefinite.h"
#include "lp/src/rules/rules.h"
#include "lshaped/lp/internal/matrix_edits.h"
#include "lshaped/lp/quadratic.h"
#include "lshaped/lp/simplex.h"
#include "tests/support/lp_certificate.h"
#include "tests/support/random_lp.h"

namespace lshaped::lp {
namespace {

using testing::Dice;

TEST(Growth, OnePivotFillsAKnapsackAsTheGreedyRuleDoes) {
  constexpr int kItems = 100'000;
  Dice dice(1);
  Model model;
  model.add_row(-kInfinity, kItems);
  std::vector<std::pair<double, double>> items;  // The cost of a unit of weight, and the weight.
  for (int j = 0; j < kItems; ++j) {
    const double cost = dice.between(1000, 9000) / -1000.0;
    const double weight = dice.between(1000, 9000) / 1000.0;
    model.add_column(cost, 0, 1, {{{0, weight}}});
    items.emplace_back(cost / weight, weight);
  }
  std::ranges::sort(items);
  double optimum = 0;
  for (double room = kItems; const auto& [rate, weight] : items) {
    optimum += rate * std::min(weight, room);
    room -= std::min(weight, room);
  }
  Simplex simplex(model, {.perturbation = false});
  ASSERT_EQ(simplex.solve(), Status::kOptimal);
  EXPECT_NEAR(simplex.objective(), optimum, -1e-9 * optimum);
  EXPECT_LE(simplex.pivots(), 3);
}

// Each ratio from 1 to 500 is there three times, and passing the three takes 6 off the slope.
TEST(Growth, ALongStepEndsAtTheLargestPivotOfTheGroupThatSpendsTheSlope) {
  for (const int last : {1, 3, 32, 33, 34, 400, 500}) {
    std::vector<Breakpoint> points;
    for (int ratio = 1; ratio <= 500; ++ratio) {
      for (const double rate : {1, 3, 2})
        points.push_back({static_cast<int>(points.size()), ratio * rate, rate, 1});
    }
    std::ranges::shuffle(points, std::mt19937(last));
    const auto [pivot, passed] = BoundFlippingRatioTest().choose(points, 6 * last - 1, 1e-7);
    EXPECT_EQ(points[pivot].slack, 3 * last);
    EXPECT_EQ(points[pivot].rate, 3);
    ASSERT_EQ(passed, 3 * (last - 1));
    for (int k = 0; k < passed; ++k) EXPECT_LT(points[k].slack, last * points[k].rate);
  }
}

double work_to_fill_a_diagonal(int size) {
  Model model;
  for (int i = 0; i < size; ++i) model.add_row(1, kInfinity);
  for (int j = 0; j < size; ++j) model.add_column(0, 0, kInfinity);
  Simplex simplex(model);
  for (int j = 0; j < size; ++j) {
    simplex.set_coefficient(j, j, 2);
    simplex.set_cost(j, 1);
  }
  EXPECT_EQ(simplex.model().matrix.entries.size(), size);
  const double work = simplex.work();
  EXPECT_EQ(simplex.solve(), Status::kOptimal);
  EXPECT_EQ(simplex.objective(), size / 2);
  return work;
}

TEST(Growth, NewCoefficientsCostLinearWork) {
  EXPECT_LE(work_to_fill_a_diagonal(2000), 4.1 * work_to_fill_a_diagonal(500));
}

TEST(Growth, TheLastValueOfEachCoefficientHolds) {
  for (int seed = 0; seed < 200; ++seed) {
    Dice dice(seed);
    const Model model = testing::random_lp(dice, 5, 6);
    const auto dense = [](const Model& of) {
      Eigen::MatrixXd matrix = Eigen::MatrixXd::Zero(of.rows(), of.columns());
      for (int j = 0; j < of.columns(); ++j) {
        for (const auto [i, value] : of.matrix.column(j)) matrix(i, j) += value;
      }
      return matrix;
    };
    Eigen::MatrixXd meant = dense(model);
    Simplex simplex(model);
    for (int round = 0; round < 3; ++round) {
      for (int edits = dice.between(1, 80); edits > 0; --edits) {
        const int i = dice.between(0, model.rows() - 1);
        const int j = dice.between(0, model.columns() - 1);
        simplex.set_coefficient(i, j, meant(i, j) = dice.between(-3, 3));
      }
      simplex.solve();
      ASSERT_EQ(dense(simplex.model()), meant) << seed;
      ASSERT_TRUE(testing::is_certified(simplex.model(), simplex.solution())) << seed;
    }
  }
}

TEST(Growth, TheTestOfConvexityAgreesWithTheEigenvalues) {
  int semidefinite = 0;
  for (int seed = 0; seed < 600; ++seed) {
    Dice dice(seed);
    const int n = dice.between(2, 30);
    Eigen::MatrixXd matrix = Eigen::MatrixXd::Zero(n, n);
    for (int k = dice.between(1, 3 * n); k > 0; --k) {
      const int i = dice.between(1, n - 1);
      const int j = dice.between(0, i - 1);
      matrix(i, j) = matrix(j, i) = dice.between(1, 3) * (k % 2 == 0 ? 1 : -1);
    }
    // The least eigenvalue becomes zero, or just misses it.
    const double least = Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd>(matrix).eigenvalues()[0];
    const double margin = std::array{-1e-6, 0.0, 1e-6, 1.0}[seed % 4];
    std::vector<double> units(n);
    for (double& unit : units) unit = std::pow(10, dice.between(-4, 4));
    std::vector<double> diagonal(n);
    SparseMatrix lower{.rows = n};
    for (int j = 0; j < n; ++j) {
      diagonal[j] = (margin - least) * units[j] * units[j];
      for (int i = j + 1; i < n; ++i) {
        if (matrix(i, j) != 0) lower.entries.push_back({i, matrix(i, j) * units[i] * units[j]});
      }
      lower.close_column();
    }
    const bool found = is_semidefinite(diagonal, lower, lshaped::Run());
    EXPECT_EQ(found, margin >= 0) << seed;
    semidefinite += found ? 1 : 0;
  }
  EXPECT_EQ(semidefinite, 450);
}

// Each column is tied to six others, scattered so that a factor fills in. Its optimum is zero.
QuadraticModel scattered(int size, double diagonal) {
  QuadraticModel model{.hessian = {.rows = size, .starts = std::vector<int>(size + 1, 0)}};
  std::vector<Triplet> entries;
  for (int j = 0; j < size; ++j) {
    model.linear.add_column(1, 0, kInfinity);
    entries.push_back({j, j, diagonal});
    for (const int factor : {2, 3, 5}) {
      const int i = j * factor % size;
      const double value = j % 3 == 0 ? 1 : -1;
      if (j > 0) entries.insert(entries.end(), {{i, j, value}, {j, i, value}});
    }
  }
  add_entries(model.hessian, entries);
  return model;
}

TEST(Growth, TheTestOfConvexityStopsUnlessDominanceSettlesIt) {
  constexpr int kPrime = 2003;
  const std::atomic<bool> raised = true;
  const Options interrupted{.limits = {.interrupt = &raised}};
  // The start is optimal, but that may be said only of a convex objective.
  EXPECT_EQ(solve_quadratic(scattered(kPrime, 6), interrupted).values.size(), kPrime);
  const Solution stopped = solve_quadratic(scattered(kPrime, 5.9), interrupted);
  EXPECT_EQ(stopped.status, Status::kLimit);
  EXPECT_TRUE(stopped.values.empty());
  EXPECT_EQ(stopped.lower_bound, -kInfinity);
  EXPECT_EQ(solve_quadratic(scattered(kPrime, 5.9)).status, Status::kOptimal);
}

}  // namespace
}  // namespace lshaped::lp
