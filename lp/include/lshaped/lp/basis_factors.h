#pragma once

#include <Eigen/SparseCore>

#include "lshaped/lp/simplex.h"

namespace lshaped::lp {

// rows * basis * columns = lower * upper, unscaled. `lower` has a unit diagonal.
struct BasisFactors {
  Eigen::SparseMatrix<double> basis;  // B, with a column for each of Simplex::basic_variables().
  Eigen::SparseMatrix<double> lower;
  Eigen::SparseMatrix<double> upper;
  Eigen::PermutationMatrix<Eigen::Dynamic> rows;
  Eigen::PermutationMatrix<Eigen::Dynamic> columns;
};

// A fresh Markowitz factorization of the current basis, whichever one the solver itself uses.
// Throws an Error if it finds the basis singular.
BasisFactors basis_factors(const Simplex& simplex);

}  // namespace lshaped::lp
