#pragma once

#include <span>

#include "lshaped/base/internal/run.h"
#include "lshaped/lp/sparse_matrix.h"

namespace lshaped::lp {

// Whether a symmetric matrix is positive semidefinite, up to rounding. `lower` has its entries
// below the diagonal, which is positive wherever a row or a column has one, and nowhere negative.
// Throws Stopped if the run expires first.
bool is_semidefinite(std::span<const double> diagonal, SparseMatrix lower, const Run& run);

}  // namespace lshaped::lp
