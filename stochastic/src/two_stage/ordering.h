#pragma once

#include "stochastic/src/two_stage/two_stage.h"

namespace lshaped::stochastic {

// Takes a source with edit_values for each outcome, and puts its outcomes in their final order:
// by variant, and then so that each half of any run of them lies on one side of a plane.
void order_outcomes(Source& source);

}  // namespace lshaped::stochastic
