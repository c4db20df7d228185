#pragma once

#include "lshaped/stochastic/solve.h"

namespace lshaped::stochastic {

// Nested L-shaped decomposition (Birge 1985), for any number of stages. The program is valid, and
// its distributions are discrete. Result::method is left to the caller. Throws an Error if the
// options do not fit, or the tree is too large.
Result solve_nested(const Program& program, const Options& options);

// Whether the tree is small enough for that.
bool fits_nested(const Program& program);

// Whether that is likely to be faster than the extensive form, by the program's shape alone.
bool favours_nested(const Program& program);

}  // namespace lshaped::stochastic
