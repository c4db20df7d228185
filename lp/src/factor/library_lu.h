#pragma once

#include <memory>

#include "lshaped/lp/factorization.h"

namespace lshaped::lp {

// Eigen's dense LU. Its factorize() throws an Error for more rows than this, at which the factors
// take 200 MB and each factorization many seconds.
inline constexpr int kMostDenseRows = 5000;
std::unique_ptr<Factorization> make_dense_lu();

// UMFPACK is under the GPL and brings a BLAS with it, so it lives in a shared library of its own
// (lp/umfpack/), which is loaded when it is first chosen.
std::unique_ptr<Factorization> make_umfpack();

}  // namespace lshaped::lp
