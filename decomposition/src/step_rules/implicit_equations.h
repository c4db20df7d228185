#pragma once

#include "lshaped/base/internal/run.h"
#include "lshaped/lp/model.h"
#include "lshaped/lp/options.h"

namespace lshaped::decomposition {

// The same feasible set, in which each bound and each row that is tight at every point has become
// an equation. Some point then meets the other inequalities strictly. It is the model itself if
// that has no point, or if the run expires.
lp::Model with_implicit_equations(lp::Model model, const lp::Options& kernel, const Run& run);

}  // namespace lshaped::decomposition
