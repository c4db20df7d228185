#pragma once

#include "lshaped/base/internal/run.h"
#include "lshaped/lp/quadratic.h"

namespace lshaped::lp {

// Throws an Error unless the Hessian fits the model, and is finite and symmetric.
void validate_hessian(const QuadraticModel& model);

// Throws an Error unless a valid Hessian is semidefinite, with the sign that the sense needs.
// Returns false if the run expires before that is known.
[[nodiscard]] bool require_convex(const QuadraticModel& model, const Run& run);

}  // namespace lshaped::lp
