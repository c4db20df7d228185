#pragma once

#include <optional>
#include <vector>

#include "lshaped/base/internal/run.h"
#include "lshaped/control/options.h"
#include "lshaped/control/problem.h"

namespace lshaped::control {

// The duals of the extensive form as a minimisation, or its Farkas proof, found by cuts. Nothing,
// unless they end in an optimum or infeasibility.
std::optional<std::vector<double>> extensive_duals(const Problem& problem, const Options& options,
                                                   const Run& run);

}  // namespace lshaped::control
