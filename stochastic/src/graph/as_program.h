#pragma once

#include <vector>

#include "stochastic/src/graph/layers.h"

namespace lshaped::stochastic {

// The most values that as_program() makes, as for an SMPS file. The nodes of the tree count too,
// and so do the numbers of the core.
inline constexpr double kMostProgramValues = 2e8;

// Whether the graph's program has at most so many. It builds the core, but lists no outcomes.
bool has_at_most(double values, const PolicyGraph& graph, std::vector<Layer> layers);

}  // namespace lshaped::stochastic
