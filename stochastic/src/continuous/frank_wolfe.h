#pragma once

#include "lshaped/decomposition/oracle.h"

namespace lshaped::stochastic {

// As decomposition::solve, by the Frank–Wolfe variant of Van Slyke and Wets (1969), §5, (48). It
// holds no optimality cuts. After `patience` iterations without progress, as can happen at a kink
// of Q, it ends with Status::kLimit and the bounds that it has proven.
decomposition::Result frank_wolfe(const lp::Model& master, decomposition::Oracle& oracle,
                                  const decomposition::Options& options, int patience);

}  // namespace lshaped::stochastic
