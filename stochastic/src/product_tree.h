#pragma once

#include <vector>

#include "lshaped/stochastic/program.h"

namespace lshaped::stochastic {

// For each stage, the number of combinations of the factors that are known by then.
std::vector<double> product_sizes(const Program& program);

// The tree of those combinations, stage by stage. The last factor varies fastest.
Tree product_tree(const Program& program);

}  // namespace lshaped::stochastic
