#pragma once

#include "lshaped/stochastic/solve.h"
#include "stochastic/src/two_stage/two_stage.h"

namespace lshaped::stochastic {

// Solves by the L-shaped method, and chooses whatever the options leave open.
Result decompose(const TwoStage& problem, Options options);

}  // namespace lshaped::stochastic
