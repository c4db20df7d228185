#include "lp/src/factor/library_lu.h"

#include <Eigen/LU>
#include <string>

#include "lp/src/factor/nucleus.h"
#include "lshaped/base/internal/plugin.h"
#include "lshaped/lp/error.h"

namespace lshaped::lp {
namespace {

using Eigen::MatrixXd;
using Eigen::VectorXd;

// Complete pivoting is slower than partial, but leaves exactly the dependent columns for last.
std::vector<Factorization::Dependency> dependencies_of(const MatrixXd& basis) {
  const Eigen::FullPivLU<MatrixXd> lu(basis);
  const int m = static_cast<int>(basis.rows());
  int rank = 0;
  // Partial pivoting has met a pivot that is too small, so at least one column must go.
  while (rank < m - 1 && std::abs(lu.matrixLU()(rank, rank)) >= kSingularityTolerance) ++rank;
  std::vector<Factorization::Dependency> result;
  for (int row = 0; row < m; ++row) {
    const int slot = lu.permutationP().indices()[row];
    if (slot >= rank) result.push_back({lu.permutationQ().indices()[slot], row});
  }
  return result;
}

class DenseLu final : public Factorization {
 public:
  std::vector<Dependency> factorize(const SparseMatrix& matrix,
                                    std::span<const int> columns) override {
    const int m = matrix.rows;
    if (m > kMostDenseRows) {
      throw Error("the dense factorization takes at most " + std::to_string(kMostDenseRows) +
                  " rows, and this problem has " + std::to_string(m) + "; choose a sparse one");
    }
    size_ = {};
    if (m == 0) return {};
    basis_.setZero(m, m);
    for (int position = 0; position < m; ++position) {
      for (const auto [i, value] : matrix.column(columns[position])) basis_(i, position) = value;
    }
    lu_.compute(basis_);
    const auto magnitudes = lu_.matrixLU().array().abs();
    if (!(lu_.matrixLU().diagonal().array().abs() >= kSingularityTolerance).all()) {
      return dependencies_of(basis_);
    }
    size_ = {static_cast<double>((magnitudes > 0).count()), magnitudes.maxCoeff()};
    return {};
  }

  void solve(SparseVector& v) override {
    if (v.count() == 0) return;
    Eigen::Map<VectorXd> x(v.dense().data(), v.size());
    work_ = lu_.permutationP() * x;
    lu_.matrixLU().triangularView<Eigen::UnitLower>().solveInPlace(work_);
    lu_.matrixLU().triangularView<Eigen::Upper>().solveInPlace(work_);
    x = work_;
    v.reindex();
  }

  void solve_transposed(SparseVector& v) override {
    if (v.count() == 0) return;
    Eigen::Map<VectorXd> x(v.dense().data(), v.size());
    work_ = x;
    lu_.matrixLU().transpose().triangularView<Eigen::Lower>().solveInPlace(work_);
    lu_.matrixLU().transpose().triangularView<Eigen::UnitUpper>().solveInPlace(work_);
    x = lu_.permutationP().transpose() * work_;
    v.reindex();
  }

  [[nodiscard]] FactorSize size() const override { return size_; }

 private:
  MatrixXd basis_;
  Eigen::PartialPivLU<MatrixXd> lu_;
  VectorXd work_;
  FactorSize size_;
};

}  // namespace

std::unique_ptr<Factorization> make_dense_lu() { return std::make_unique<DenseLu>(); }

std::unique_ptr<Factorization> make_umfpack() {
  static const auto make = reinterpret_cast<Factorization* (*)(double singularity_tolerance)>(
      load_plugin("liblshaped_umfpack.so", "lshaped_new_umfpack",
                  "the factorization 'umfpack' needs liblshaped_umfpack.so, which is built where "
                  "SuiteSparse (libsuitesparse-dev) is installed"));
  return std::unique_ptr<Factorization>(make(kSingularityTolerance));
}

}  // namespace lshaped::lp
