#pragma once

#include "lshaped/decomposition/internal/master.h"
#include "lshaped/stochastic/solve.h"
#include "stochastic/src/nested/layout.h"

namespace lshaped::stochastic::nested {

// What Cut::origin points to, in the cuts of the root: each child's part of the slope, in a
// history.
using BranchSlopes = std::vector<std::pair<int, std::vector<lp::Entry>>>;

// Gives an optimum the duals of its later stages, unless a limit or a failure intervenes. The
// root's multipliers say what the plan is worth to each branch. A branch that may buy any plan at
// that price has duals that fit those of the root.
void price_branches(const Layout& layout, const decomposition::MasterDuals& proof,
                    const lp::Options& kernel, const Run& run, Result& result);

}  // namespace lshaped::stochastic::nested
