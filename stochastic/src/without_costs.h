#pragma once

#include <algorithm>

#include "lshaped/stochastic/program.h"

namespace lshaped::stochastic {

// The question of feasibility alone. Costs that are continuous factors stay.
inline Program without_costs(Program program) {
  std::ranges::fill(program.core.cost, 0.0);
  const auto clear = [&](Outcomes& outcomes) {
    for (auto& [at, value] : outcomes.values.entries) {
      if (program.locations[at].kind == Location::Kind::kCost) value = 0;
    }
  };
  clear(program.tree.nodes);
  for (Factor& factor : program.factors) clear(factor.outcomes);
  return program;
}

}  // namespace lshaped::stochastic
