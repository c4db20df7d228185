#pragma once

#include <vector>

#include "control/src/solve/certificate.h"

namespace lshaped::control {

// Where x is within the tolerance of a limit other than the terminal state.
std::vector<Stretch> active_stretches(const System& system, const Trajectory& x, double tolerance);

// The limits that a Farkas proof rests on.
std::vector<Stretch> conflicting_stretches(const System& system, const Prices& farkas);

}  // namespace lshaped::control
