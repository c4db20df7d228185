#pragma once

#include <optional>
#include <vector>

#include "lshaped/decomposition/benders.h"

namespace lshaped::decomposition {

// The dual objective of min q·x with L ≤ Ax ≤ U, if (u₀, u) is in the cone C of Benders's (2.1).
// So when the limits shift by s, u₀ times the minimum is at least this number less u·s.
// Scales the point so that u₀ = 1 or else max |u| = 1, and clears rounding errors.
std::optional<double> dual_objective(const lp::Model& subproblem, Multipliers& point,
                                     double tolerance);

// Splits a ray into parts whose rows share no column of x. Each is a ray too, and their cuts
// together are stronger than their sum. Elements up to `zero` are dropped.
std::vector<Multipliers> split_ray(const lp::Model& subproblem, const Multipliers& ray,
                                   double zero);

}  // namespace lshaped::decomposition
