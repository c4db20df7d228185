#pragma once

#include "decomposition/src/integer/domain.h"
#include "decomposition/src/integer/relaxation.h"

namespace lshaped::decomposition {

// Branch and bound from a relaxation that may be in use already, and a lower bound. Returns a
// better bound.
double search_tree(Relaxation& relaxation, double bound, const Options& options);

// Looks for a good integer point below an optimal relaxation: rounds the least fractional column,
// the other way if that fails, and solves again. The bounds and the basis are then put back.
void dive(Relaxation& relaxation, Domain& domain);

}  // namespace lshaped::decomposition
