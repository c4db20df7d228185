#pragma once

#include <span>

#include "lshaped/stochastic/program.h"

namespace lshaped::stochastic {

// Where a scenario leaves its parent.
struct Branch {
  static constexpr int kCore = -1;

  int parent = kCore;  // An earlier scenario.
  int stage = 1;       // The first in which it has its own node: at least 1.
};

// The tree of some scenarios. Each outcome holds the values of all stages of one scenario.
Tree scenario_tree(const Program& program, const Outcomes& scenarios,
                   std::span<const Branch> branches);

}  // namespace lshaped::stochastic
