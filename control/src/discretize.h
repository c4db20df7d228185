#pragma once

#include "control/src/system.h"

namespace lshaped::control {

struct Problem;

// Throws an Error if the problem is invalid, or if one step of it overflows.
System discretize(const Problem& problem);

}  // namespace lshaped::control
