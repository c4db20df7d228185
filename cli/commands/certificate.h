#pragma once

#include "cli/process/invocation.h"
#include "lshaped/control/solve.h"
#include "lshaped/stochastic/solve.h"

// solve --certificate. Each does nothing without that flag, and otherwise tells the run if it
// fails.
namespace lshaped::cli {

void write_certificate(const stochastic::Program& program, const stochastic::Result& result,
                       const Arguments& arguments, Invocation& invocation);
void write_certificate(const control::Problem& problem, const control::Result& result,
                       const Arguments& arguments, Invocation& invocation);

}  // namespace lshaped::cli
