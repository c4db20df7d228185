#pragma once

#include "decomposition/src/integer/domain.h"
#include "decomposition/src/integer/relaxation.h"

namespace lshaped::decomposition {

// Looks for a good integer point below an optimal relaxation: rounds the least fractional column,
// the other way if that fails, and solves again. The bounds and the basis are then put back.
void dive(Relaxation& relaxation, Domain& domain);

}  // namespace lshaped::decomposition
