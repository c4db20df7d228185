#pragma once

#include "lshaped/driver/internal/solve.h"

namespace lshaped::driver {

// SDDP, for a request that fits. It goes on from the request's policy file, and saves to it.
ProgramReport train(stochastic::PolicyGraph graph, const Request& request, const Run& run);
ProgramReport train(const stochastic::Program& program, const Request& request, const Run& run);

}  // namespace lshaped::driver
