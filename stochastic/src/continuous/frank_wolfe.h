#pragma once

#include "lshaped/base/internal/run.h"
#include "lshaped/decomposition/oracle.h"

namespace lshaped::stochastic {

// As CuttingPlanes, by the Frank–Wolfe variant of Van Slyke and Wets (1969), §5, (48). It
// holds no optimality cuts. After `stall_limit` iterations without progress, as can happen at a
// kink of Q, it ends with Status::kLimit and the bounds that it has proven.
decomposition::Result frank_wolfe(const lp::Model& master, decomposition::Oracle& oracle,
                                  const decomposition::Options& options, const Run& run,
                                  int stall_limit);

}  // namespace lshaped::stochastic
