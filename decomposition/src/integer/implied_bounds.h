#pragma once

#include "lshaped/base/internal/run.h"
#include "lshaped/lp/model.h"

namespace lshaped::decomposition {

// Fixes each binary column y in turn. Where that tightens a finite bound of a continuous column x,
// a row in x and y says so. The model keeps its integer points, and at most triples its nonzeros.
lp::Model with_implied_bounds(lp::Model model, double tolerance, const Run& run);

}  // namespace lshaped::decomposition
