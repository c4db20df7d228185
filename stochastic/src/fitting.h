#pragma once

#include "lshaped/stochastic/solve.h"
#include "stochastic/src/two_stage/two_stage.h"

namespace lshaped::stochastic {

// The procedure that was asked for or, with a warning, the nearest one whose conditions hold.
Recourse fitting_recourse(const TwoStage& problem, const Options& options);

// What a procedure amounted to: itself, unless it is Recourse::kAuto.
Recourse recourse_that_ran(Recourse recourse, const TwoStage& problem, const Counts& counts);

}  // namespace lshaped::stochastic
