#pragma once

#include "stochastic/src/solve/job.h"

namespace lshaped::stochastic {

// Proposition 7 of Van Slyke and Wets (1969): a program is infeasible unless every direction in
// which its right-hand sides are unbounded lies in pos W. Returns the core's row that is most
// violated along a direction that does not, or −1. The program has no tree. With many stages,
// W is that of all the stages that know the variable.
int find_unmet_direction(const Job& job);

}  // namespace lshaped::stochastic
