#pragma once

#include "decomposition/src/integer/root.h"
#include "lshaped/decomposition/benders.h"

namespace lshaped::decomposition {

// Benders's iterative step for any S: each cycle solves the master problem (4.20) to its optimum,
// and reports the bounds (4.33).
Result run_cycles(const lp::Model& first, Oracle& oracle, const BendersOptions& options,
                  const Deadline& deadline, const Root& root);

}  // namespace lshaped::decomposition
