#pragma once

#include <vector>

#include "control/src/system/system.h"

namespace lshaped::control {

// One row, which stands for both its sides; or a sum of rows, each on the side of its sign.
using Cut = std::vector<Multiplier>;

// Cuts that x violates by more than the tolerance. `held` marks the rows to pass over, by
// step · limits + limit. A ray is tested against the limits with their finite sides at zero.
std::vector<Cut> separate(const System& system, const Trajectory& x, bool is_ray,
                          const std::vector<bool>& held, CutRule rule, double tolerance);

}  // namespace lshaped::control
