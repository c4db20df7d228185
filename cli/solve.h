#pragma once

#include "cli/run.h"
#include "lshaped/lp/quadratic.h"

namespace lshaped::cli {

// The command `solve` for each kind of problem, from its flags to its report.
ExitStatus solve_mps(const lp::QuadraticModel& model, const Arguments& arguments, Run& run);
ExitStatus solve_smps(const stochastic::Program& program, const Arguments& arguments, Run& run);

}  // namespace lshaped::cli
