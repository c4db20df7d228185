#pragma once

#include <optional>

#include "stochastic/src/solve/job.h"
#include "stochastic/src/two_stage/two_stage.h"

namespace lshaped::stochastic {

// The L-shaped method on the job's program as arranged, without integrality. It chooses whatever
// the options leave open.
Result decompose(const TwoStage& problem, const Job& job);

// Where recourse is integer: a first-stage column that it depends on, and that is not binary. Such
// a program needs the extensive form.
std::optional<int> non_binary_link(const Program& program);

// The L-shaped method for two stages with integer columns: its cuts join one branch and bound.
Result solve_in_one_tree(const Job& job);

}  // namespace lshaped::stochastic
