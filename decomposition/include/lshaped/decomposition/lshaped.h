#pragma once

#include "lshaped/decomposition/options.h"
#include "lshaped/lp/model.h"

namespace lshaped::decomposition {

// Van Slyke and Wets's (1969) problem (1), with any bounds: an LP in x, and an LP in y whose rows
// also have the terms `technology` · x. The two have the same sense, and their objectives add.
struct LShapedProgram {
  lp::Model first;
  lp::Model second;
  lp::SparseMatrix technology;  // The second's rows by the first's columns.
};

// The solution is x. Throws an Error if the parts are invalid or do not fit together.
Result solve(const LShapedProgram& program, const Options& options = {},
             Stabilization stabilization = Stabilization::kNone);

}  // namespace lshaped::decomposition
