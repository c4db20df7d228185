#pragma once

#include <functional>

#include "lshaped/stochastic/solve.h"
#include "stochastic/src/checkpoint/checkpoint.h"
#include "stochastic/src/two_stage/two_stage.h"

namespace lshaped::stochastic {

// Solves by an L-shaped method, choosing whatever the options leave open. If that proves slow or
// fails, it hands what is left of the limits to `extensive`, where there is one.
Result decompose(const TwoStage& problem, Options options, Checkpoint& checkpoint,
                 const std::function<Result(const Options&)>& extensive = {});

}  // namespace lshaped::stochastic
