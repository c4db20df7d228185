#include "verify/src/check/convexity.h"

#include <Eigen/SparseCholesky>
#include <vector>

namespace lshaped::verify {

// A semidefinite matrix becomes definite if its diagonal grows a little, and its empty columns get
// a 1. Any other column without a positive diagonal then stops Cholesky's method.
bool is_convex(const lp::SparseMatrix& hessian, int sign) {
  constexpr double kGrowth = 1 + 1e-10;
  std::vector<Eigen::Triplet<double>> entries;
  for (int j = 0; j < hessian.columns(); ++j) {
    const std::size_t before = entries.size();
    for (const auto [i, value] : hessian.column(j)) {
      if (value != 0) entries.emplace_back(i, j, sign * value * (i == j ? kGrowth : 1));
    }
    if (entries.size() == before) entries.emplace_back(j, j, 1);
  }
  Eigen::SparseMatrix<double> grown(hessian.columns(), hessian.columns());
  grown.setFromTriplets(entries.begin(), entries.end());
  const Eigen::SimplicialLDLT<Eigen::SparseMatrix<double>> factors(grown);
  return factors.info() == Eigen::Success && (factors.vectorD().array() > 0).all();
}

}  // namespace lshaped::verify
