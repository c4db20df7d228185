#include <gtest/gtest.h>

#include <Eigen/Core>
#include <cmath>

#include "lshaped/lp/analysis.h"
#include "lshaped/lp/basis_factors.h"
#include "lshaped/lp/error.h"
#include "tests/support/lp_certificate.h"
#include "tests/support/random_lp.h"

namespace lshaped::lp {
namespace {

using Eigen::MatrixXd;
using Eigen::VectorXd;
using testing::Dice;

// A solved problem whose rows and columns differ in scale, with [A −I] and B as dense matrices.
struct Solved {
  explicit Solved(int seed) : model(badly_scaled(seed)), simplex(model) {
    simplex.solve();
    const int m = model.rows();
    whole = MatrixXd::Zero(m, model.columns() + m);
    whole.rightCols(m).diagonal().setConstant(-1);
    for (int j = 0; j < model.columns(); ++j) {
      for (const auto [i, value] : model.matrix.column(j)) whole(i, j) = value;
    }
    basis.resize(m, m);
    for (int k = 0; k < m; ++k) basis.col(k) = whole.col(simplex.basic_variables()[k]);
  }

  static Model badly_scaled(int seed) {
    Dice dice(seed);
    Model result = testing::random_lp(dice, 8, 12);
    for (Entry& entry : result.matrix.entries) entry.value *= std::pow(5.0, entry.index % 4);
    return result;
  }

  Model model;
  Simplex simplex;
  MatrixXd whole;
  MatrixXd basis;
};

VectorXd as_eigen(const std::vector<double>& v) { return VectorXd::Map(v.data(), std::ssize(v)); }

TEST(TableauAccess, RowsAndColumnsSatisfyTheirDefinitions) {
  for (int seed = 0; seed < 40; ++seed) {
    const Solved lp(seed);
    const int m = lp.model.rows();
    MatrixXd inverse(m, m);
    MatrixXd tableau(m, lp.whole.cols());
    for (int k = 0; k < m; ++k) {
      inverse.row(k) = as_eigen(inverse_row(lp.simplex, k));
      tableau.row(k) = as_eigen(tableau_row(lp.simplex, k));
    }
    EXPECT_TRUE(MatrixXd(lp.basis * inverse).isIdentity(1e-9));
    EXPECT_TRUE(MatrixXd(lp.basis * tableau).isApprox(lp.whole, 1e-9));
    for (int i = 0; i < m; ++i) {
      EXPECT_TRUE(as_eigen(inverse_column(lp.simplex, i)).isApprox(inverse.col(i), 1e-9));
    }
    for (int j = 0; j < tableau.cols(); ++j) {
      EXPECT_LT((as_eigen(tableau_column(lp.simplex, j)) - tableau.col(j)).norm(), 1e-8);
    }
  }
}

TEST(TableauAccess, RefusesIndicesOutOfRange) {
  const Solved lp(0);
  EXPECT_THROW(tableau_row(lp.simplex, 8), Error);
  EXPECT_THROW(tableau_column(lp.simplex, 20), Error);
  EXPECT_THROW(inverse_column(lp.simplex, -1), Error);
}

TEST(BasisFactors, AreTriangularAndMultiplyToTheUnscaledBasis) {
  for (int seed = 0; seed < 40; ++seed) {
    const Solved lp(seed);
    const BasisFactors factors = basis_factors(lp.simplex);
    const MatrixXd lower = factors.lower;
    const MatrixXd upper = factors.upper;
    EXPECT_TRUE(MatrixXd(factors.basis) == lp.basis);
    EXPECT_TRUE(lower.isLowerTriangular() && lower.diagonal().isOnes() &&
                upper.isUpperTriangular());
    EXPECT_TRUE(MatrixXd(factors.rows * lp.basis * factors.columns).isApprox(lower * upper));
  }
  EXPECT_EQ(basis_factors(Simplex(Model{})).upper.rows(), 0);
}

TEST(PhaseOneMultipliers, ProveInfeasibilityWherePhaseOneEnds) {
  for (int seed = 0; seed < 300; ++seed) {
    Dice dice(seed);
    const Model model = testing::random_lp(dice, 8, 6);
    Simplex simplex(model,
                    {.simplex = Algorithm::kPrimal, .scaling = false, .perturbation = false});
    const bool is_infeasible = simplex.solve() == Status::kInfeasible;
    const std::vector<double> multipliers = phase_one_multipliers(simplex);
    if (is_infeasible) {
      EXPECT_TRUE(
          testing::is_certified(model, {.status = Status::kInfeasible, .farkas = multipliers}));
    } else {
      EXPECT_EQ(multipliers, std::vector<double>(8, 0.0));
    }
  }
}

}  // namespace
}  // namespace lshaped::lp
