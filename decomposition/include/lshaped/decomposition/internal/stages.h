#pragma once

#include <vector>

#include "lshaped/decomposition/lshaped.h"

// An L-shaped program as one model, and back.
namespace lshaped::decomposition {

// Throws an Error unless both stages are valid, and fit together with T.
void validate(const LShapedProgram& program);

// The first stage's columns and rows come first.
lp::Model joined(const LShapedProgram& program);

// The chosen rows have nonzeros only in chosen columns. The constant goes to the first stage.
LShapedProgram partition(const lp::Model& model, const std::vector<bool>& is_first_column,
                         const std::vector<bool>& is_first_row);
// The inverse of joined().
LShapedProgram partition(const lp::Model& model, const lp::Model& shape_of_first);

}  // namespace lshaped::decomposition
