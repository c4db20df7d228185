#pragma once

#include <string>

#include "lshaped/stochastic/program.h"

namespace lshaped::stochastic {

// A location as a message names it: "the right-hand side of row 'DEMAND'".
std::string describe(const lp::Model& core, const Location& location);

}  // namespace lshaped::stochastic
