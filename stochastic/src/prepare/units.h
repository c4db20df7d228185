#pragma once

#include "lshaped/lp/internal/units.h"
#include "lshaped/stochastic/program.h"

namespace lshaped::stochastic {

// Units for the core's columns and rows that suit the tolerances, and one that minimises. Stored
// checkpoints hold cuts in them, so a change here needs a migration.
lp::Units fitted_units(const Program& program);

Program convert(Program program, const lp::Units& units);

// The units of the first stage's columns, in the order of a plan.
std::vector<double> plan_units(const Program& program, const lp::Units& units);

}  // namespace lshaped::stochastic
