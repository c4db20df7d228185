#pragma once

#include <memory>

#include "stochastic/src/recourse/procedure.h"

namespace lshaped::stochastic {

// The procedure that was asked for or, with a warning, the nearest one whose conditions hold.
Recourse choose_procedure(const TwoStage& problem, Recourse wanted, const Run& run);

// One that was chosen so. It keeps up to `memory` bytes of bases.
std::unique_ptr<Procedure> make_procedure(ScenarioLp& lp, Recourse recourse, double memory);

// As Result::recourse has it.
Recourse procedure_that_ran(Recourse chosen, const Counts& counts);

}  // namespace lshaped::stochastic
