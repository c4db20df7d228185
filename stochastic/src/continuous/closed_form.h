#pragma once

#include <optional>

#include "lshaped/stochastic/sampling.h"
#include "stochastic/src/solve/job.h"

namespace lshaped::stochastic {

// The exact answer, if the program has simple recourse and no integer columns. It has no tree.
std::optional<Appraisal> solve_closed_form(const Job& job);

// The answer that the program is infeasible, since the right-hand side of a row has that fault.
Appraisal infeasible_row(const Program& program, int row, const char* fault);

}  // namespace lshaped::stochastic
