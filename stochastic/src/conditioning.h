#pragma once

#include "lshaped/stochastic/solve.h"

namespace lshaped::stochastic {

using Solver = Result (*)(const Program&, const Options&);

// Solves a valid program in units that suit the tolerances (lp/src/units.h), and at first without
// its far bounds (lp/src/far_bounds.h). Most programs need neither, and go to the solver as they
// are. A checkpoint holds the converted numbers, so stored ones depend on the choice of units.
Result solve_conditioned(const Program& program, const Options& options, Solver solve);

}  // namespace lshaped::stochastic
