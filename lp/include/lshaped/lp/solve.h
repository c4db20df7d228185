#pragma once

#include "lshaped/lp/model.h"
#include "lshaped/lp/options.h"
#include "lshaped/lp/solution.h"

namespace lshaped::lp {

// Solves one LP from scratch. For a sequence of related LPs, keep a Simplex instead.
// Throws an Error if the model is invalid or has integer columns.
Solution solve(const Model& model, const Options& options = {});

}  // namespace lshaped::lp
