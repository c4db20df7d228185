#pragma once

#include "lshaped/stochastic/program.h"

namespace lshaped::stochastic {

// The equivalent LP (1.5) of Wets (1984): from each scenario's rows those of the scenario before
// are subtracted, so that only the first has T. The rows and columns are the extensive form's, and
// then a slack column for each second-stage row that is no equation.
// Throws an Error unless the program has two stages and a fixed T, or if it would be too large.
lp::Model staircase_form(const Program& program, bool with_names = false);

}  // namespace lshaped::stochastic
