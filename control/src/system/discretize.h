#pragma once

#include "control/src/system/system.h"

namespace lshaped::control {

struct Problem;

// The problem must be valid. Throws an Error if one step of it overflows.
System discretize(const Problem& problem);

}  // namespace lshaped::control
