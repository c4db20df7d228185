#pragma once

#include "lshaped/decomposition/internal/master.h"
#include "stochastic/src/l_shaped/decomposition.h"

// The duals of the whole program. The master's give those of the first stage. A scenario's are the
// duals behind each cut that it is in, times that cut's multiplier in the master.
namespace lshaped::stochastic {

// Gives an optimal result the duals of the first stage, which the master's LP begins with.
void take_duals(const decomposition::Master& master, const lp::Model& first, Result& result);

// Gives it those of the scenarios too, by the rows of the second stage, unless a limit or a failure
// intervenes. A run keeps no second-stage duals, so the cuts that its `proof` rests on are made
// again, and more are added if those fall short. `point` is its plan, with any tenders.
void price_scenarios(Decomposition& parts, const decomposition::MasterDuals& proof,
                     const std::vector<double>& point, const Options& options, const Run& run,
                     Result& result);

}  // namespace lshaped::stochastic
