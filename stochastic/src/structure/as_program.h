#pragma once

#include <vector>

#include "lshaped/stochastic/structure.h"

namespace lshaped::stochastic {

// A model as the two-stage program whose extensive form it is. The core has the first stage, the
// blocks of one scenario, and last the blocks that are left over, which are not random.
struct AsProgram {
  Program program;
  // For each scenario, the model's rows and columns that it has in place of the core's. They follow
  // the first stage's.
  std::vector<Structure::Block> scenarios;
  Structure::Block certain;
};

AsProgram as_program(const lp::Model& model, const Structure& structure);

}  // namespace lshaped::stochastic
