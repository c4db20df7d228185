#pragma once

#include "lshaped/lp/simplex.h"

namespace lshaped::stochastic {

// Takes a basic variable out of a dual feasible basis, to one of its bounds, by the dual simplex's
// ratio test. The result does not depend on the right-hand side. `matrix` is the simplex's own.
// Returns false, with the basis in doubt, if there is no safe pivot that keeps dual feasibility.
bool dual_pivot(lp::Simplex& simplex, const lp::SparseMatrix& matrix, int leaving, bool to_upper);

}  // namespace lshaped::stochastic
