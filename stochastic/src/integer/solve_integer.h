#pragma once

#include "lshaped/stochastic/solve.h"

namespace lshaped::stochastic {

// As solve(), for a program with integer columns in any stage. Integer recourse is decomposed if
// the columns of T are binary, and otherwise needs the extensive form, which kAuto then takes.
Result solve_integer(const Program& program, const Options& options);

}  // namespace lshaped::stochastic
