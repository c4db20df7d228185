#pragma once

#include "lshaped/stochastic/solve.h"

namespace lshaped::stochastic {

// Whether the tree is small enough for nested decomposition.
bool fits_nested(const Program& program);

// Whether that is likely to be faster than the extensive form, by the program's shape alone.
bool favours_nested(const Program& program);

}  // namespace lshaped::stochastic
