#pragma once

#include "lshaped/lp/model.h"
#include "lshaped/lp/options.h"
#include "lshaped/lp/solution.h"

namespace lshaped::lp {

// An LP whose objective also has the term ½ xᵀ hessian x. It is a type of its own, so that nothing
// made for an LP can take it and overlook that term.
struct QuadraticModel {
  Model linear;
  // Symmetric, with both triangles. One with no entries may have any size.
  SparseMatrix hessian;

  [[nodiscard]] bool is_linear() const { return hessian.entries.empty(); }
};

// In an Iteration: one of Beale's free variables, which is no variable of the model.
inline constexpr int kFreeVariable = -1;

// Beale's (1955, §3) simplex method for a convex quadratic objective, or a concave one that is
// maximised. The reduced costs are cost + hessian x − Aᵀ duals, and there is no basis. The callback
// hears of each step from the first feasible point on.
// Throws an Error if the model is invalid, has integer columns, or curves the wrong way.
Solution solve_quadratic(const QuadraticModel& model, const Options& options = {});

}  // namespace lshaped::lp
