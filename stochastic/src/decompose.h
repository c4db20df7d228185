#pragma once

#include "lshaped/stochastic/solve.h"
#include "stochastic/src/checkpoint/checkpoint.h"
#include "stochastic/src/two_stage/two_stage.h"

namespace lshaped::stochastic {

struct Attempt {
  Result result;
  bool gave_up = false;  // Since the extensive form would be faster.
};

// Solves by an L-shaped method, choosing whatever the options leave open.
Attempt decompose(const TwoStage& problem, Options options, Checkpoint& checkpoint,
                  bool may_give_up);

}  // namespace lshaped::stochastic
