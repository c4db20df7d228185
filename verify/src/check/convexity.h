#pragma once

#include "lshaped/lp/sparse_matrix.h"

namespace lshaped::verify {

// Whether sign · hessian is positive semidefinite, but for rounding.
bool is_convex(const lp::SparseMatrix& hessian, int sign);

}  // namespace lshaped::verify
