#include "lshaped/stochastic/pos_w.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <Eigen/LU>

#include "lshaped/lp/error.h"
#include "lshaped/lp/solve.h"
#include "tests/support/random_lp.h"

namespace lshaped::stochastic {
namespace {

lp::SparseMatrix sparse(const Eigen::MatrixXd& dense) {
  lp::SparseMatrix matrix{.rows = static_cast<int>(dense.rows())};
  for (int j = 0; j < dense.cols(); ++j) {
    for (int i = 0; i < dense.rows(); ++i) {
      if (dense(i, j) != 0) matrix.entries.push_back({i, dense(i, j)});
    }
    matrix.close_column();
  }
  return matrix;
}

lp::SparseMatrix simple_recourse(int rows) {
  Eigen::MatrixXd w(rows, 2 * rows);
  w << Eigen::MatrixXd::Identity(rows, rows), -Eigen::MatrixXd::Identity(rows, rows);
  return sparse(w);
}

TEST(PosW, SimpleRecourseHasAConeForEachOrthant) {
  const std::vector<BasisCone> cones = decompose_pos_w(simple_recourse(4), std::vector(8, 1.0));
  EXPECT_EQ(cones.size(), 16);
  for (const BasisCone& cone : cones) {
    EXPECT_THAT(cone.neighbours, ::testing::Each(::testing::Ge(0)));
    for (const int j : cone.columns) EXPECT_DOUBLE_EQ(cone.duals[j % 4], j < 4 ? 1 : -1);
  }
}

TEST(PosW, EachFeasiblePointIsInOneConeWhichGivesItsOptimum) {
  int feasible = 0;
  int infeasible = 0;
  for (int seed = 0; seed < 200; ++seed) {
    testing::Dice dice(seed);
    const int m = dice.between(1, 4);
    Eigen::MatrixXd w(m, m + dice.between(0, 5));
    for (double& entry : w.reshaped()) entry = dice.between(-1, 2);
    if (w.fullPivLu().rank() < m) continue;
    lp::Model model{.column_lower = std::vector(w.cols(), 0.0),
                    .column_upper = std::vector(w.cols(), kInfinity),
                    .matrix = sparse(w)};
    for (int j = 0; j < w.cols(); ++j) model.cost.push_back(dice.between(0, 2));  // Many ties.
    const std::vector<BasisCone> cones = decompose_pos_w(model.matrix, model.cost);

    for (int point = 0; point < 10; ++point) {
      Eigen::VectorXd t(m);
      for (double& element : t) element = dice.between(-1'000'000, 2'000'000) * 1e-5;
      model.row_upper = model.row_lower = {t.begin(), t.end()};
      const lp::Solution solution = lp::solve(model);
      int holders = 0;
      for (const BasisCone& cone : cones) {
        if (Eigen::MatrixXd(w(Eigen::all, cone.columns)).lu().solve(t).minCoeff() < 0) continue;
        ++holders;
        EXPECT_NEAR(t.dot(Eigen::VectorXd::Map(cone.duals.data(), m)), solution.objective, 1e-8);
      }
      EXPECT_EQ(holders, solution.status == Status::kOptimal ? 1 : 0) << "seed " << seed;
      ++(holders > 0 ? feasible : infeasible);
    }
  }
  EXPECT_GT(feasible, 300);
  EXPECT_GT(infeasible, 300);
}

TEST(PosW, RefusesWhatHasNoDecompositionOrTooLargeAOne) {
  EXPECT_THROW(decompose_pos_w(simple_recourse(1), std::vector{1.0, -2.0}), Error);
  EXPECT_THROW(decompose_pos_w(sparse(Eigen::MatrixXd::Ones(2, 3)), std::vector(3, 1.0)), Error);
  EXPECT_THROW(decompose_pos_w(simple_recourse(4), std::vector(8, 1.0), 15), Error);
  EXPECT_THROW(decompose_pos_w(simple_recourse(4), std::vector(7, 1.0)), Error);
}

}  // namespace
}  // namespace lshaped::stochastic
