#pragma once

#include "lshaped/decomposition/benders.h"
#include "lshaped/decomposition/internal/tree_search.h"

namespace lshaped::decomposition {

// Benders's iterative step for any S: each cycle solves the master problem (4.20) to its optimum,
// and reports the bounds (4.33).
Result run_cycles(const lp::Model& first, Oracle& oracle, const BendersOptions& options,
                  const Run& run, const Root& root);

}  // namespace lshaped::decomposition
