#pragma once

#include <functional>

#include "lshaped/stochastic/policy.h"
#include "stochastic/src/sddp/future.h"

namespace lshaped::stochastic::sddp {

// It borrows all of these.
struct Task {
  const PolicyGraph& graph;
  const Network& network;
  const Options& options;
  const Training& training;
  Run run;
  std::function<void(const Approximation&)> save;  // For a checkpoint; or empty.
};

// As Policy::train(). The objective, the bounds and the estimate are in the network's units.
Appraisal train(const Task& task, Approximation& approximation);

}  // namespace lshaped::stochastic::sddp
