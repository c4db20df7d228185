#pragma once

#include "lshaped/stochastic/policy.h"

// What Method::kAuto does with many stages.
namespace lshaped::stochastic {

// Whether a valid program is too large to list, and can be given to SDDP as it is. It cannot if a
// sample is asked for, or if the checkpoint is that of a sampled run.
bool favours_sddp(const Program& program, const Options& options, const Sampling& sampling);

// Whether a valid graph has no cycle, and a tree that as_program() can hold and solve() can solve.
bool is_small(const PolicyGraph& graph);

}  // namespace lshaped::stochastic
