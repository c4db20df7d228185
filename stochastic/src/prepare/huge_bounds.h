#pragma once

#include <functional>

#include "lshaped/lp/internal/huge_bounds.h"
#include "lshaped/stochastic/sampling.h"
#include "stochastic/src/solve/job.h"

namespace lshaped::stochastic {

// Those that a program defers, from `least` on. A bound that is not far beyond the ordinary ones is
// probably meant, and the master needs it, so that one stays.
lp::HugeBounds huge_bounds(const Program& program, const Options& options, double least = 0);

// Solves by a method that returns only the plan, with huge bounds deferred. It opens the job's
// checkpoint.
using PlanMethod = std::function<Appraisal(const Job&)>;
Appraisal solve_deferring(const Job& job, const PlanMethod& method);

}  // namespace lshaped::stochastic
