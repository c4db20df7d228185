#pragma once

#include <string>
#include <vector>

#include "lshaped/stochastic/smps.h"

namespace lshaped::stochastic {

// Finds the files that a user means by these names: all of them, a list, one of them, or their
// stem. A plain LP has only a core. Throws an Error if one is missing, or if several could be
// meant.
SmpsFiles find_problem_files(const std::vector<std::string>& inputs);

}  // namespace lshaped::stochastic
