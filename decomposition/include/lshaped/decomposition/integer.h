#pragma once

#include "lshaped/decomposition/oracle.h"

namespace lshaped::decomposition {

// Optimises a model with integer columns. The solution has every column, with the integer ones
// exactly integral. An iteration is a node, or a further round of lazy cuts at one. A start is
// rounded, and is the first incumbent if it is then feasible.
// Throws an Error if the model or the options are invalid.
Result branch_and_bound(const lp::Model& model, const Options& options = {});

// The same with an oracle's Q in the objective. The cutting-plane loop solves the relaxation, with
// this stabilization. After that the oracle's cuts join one tree, as the nodes call for them.
Result branch_and_bound(const lp::Model& master, Oracle& oracle, const Options& options = {},
                        Stabilization stabilization = Stabilization::kNone);

}  // namespace lshaped::decomposition
