#pragma once

#include "lp/src/beale/walk.h"
#include "lshaped/lp/quadratic.h"

namespace lshaped::lp {

// Beale (1955), §3, from the walk's point. The walk is over the model's constraints.
Solution walk_to_optimum(const QuadraticModel& model, Walk& walk, const Options& options);

}  // namespace lshaped::lp
