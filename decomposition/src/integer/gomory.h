#pragma once

#include <vector>

#include "lshaped/base/internal/run.h"
#include "lshaped/decomposition/oracle.h"
#include "lshaped/lp/simplex.h"

namespace lshaped::decomposition {

// The deepest of Gomory's mixed-integer cuts from the rows of an optimal tableau, as feasibility
// cuts. They hold within the simplex's present bounds. `is_integer` may stop short of the columns.
std::vector<Cut> gomory_cuts(const lp::Simplex& simplex, std::vector<bool> is_integer,
                             const Run& run);

}  // namespace lshaped::decomposition
