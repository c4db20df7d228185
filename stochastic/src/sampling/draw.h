#pragma once

#include "stochastic/src/sampling/uniforms.h"

namespace lshaped::stochastic {

// A valid program with all its factors in Program::factors or Program::continuous_factors: a tree
// of two stages becomes a list. Throws an Error for a deeper tree.
Program without_tree(Program program);

// The product of the totals of the factors' probabilities. It weighs the second stage.
double total_probability(const Program& program);

// The program, which has no tree, with the factors of each stage replaced by `size` draws. Every
// outcome of every sample sets the same locations in the same order.
Program draw(const Program& program, int size, Scheme scheme, Stream stream);

}  // namespace lshaped::stochastic
