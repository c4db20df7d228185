#pragma once

#include <span>
#include <vector>

#include "lshaped/stochastic/program.h"

// What a valid program's stages hold.
namespace lshaped::stochastic {

// The rows or the columns, given the stage of each, from one stage to another.
std::vector<int> in_stages(std::span<const int> stages, int first, int last);

std::vector<int> node_stages(const Tree& tree);
double total_probability(const Outcomes& outcomes);
// For each stage, the number of its nodes, and their total probability.
std::vector<double> count_nodes(const Program& program);
std::vector<double> stage_masses(const Program& program);

// The tree of the factors' combinations, stage by stage. The last factor varies fastest.
Tree product_tree(const Program& program);

// The core and its locations in two stages, of which the second begins at `split`.
Program in_two_stages(const Program& program, int split);

// The question of feasibility alone. Costs that are continuous factors stay.
Program without_costs(Program program);

}  // namespace lshaped::stochastic
