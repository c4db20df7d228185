#pragma once

#include "lshaped/lp/simplex.h"

namespace lshaped::lp {

// Looks again at an optimum whose objective, or a reduced cost, is a small difference of huge
// terms, in twice the precision. Corrects the objective, or else makes the solution a numerical
// failure.
void check_cancellation(const Model& model, const Simplex& simplex, const Options& options,
                        Solution& solution);

}  // namespace lshaped::lp
