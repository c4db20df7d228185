#pragma once

#include <span>

#include "lshaped/lp/model.h"
#include "verify/src/check/sum.h"

namespace lshaped::verify {

// Rejects a point that breaks a bound, a row or integrality, and returns the rows' activities.
// Those start from `activities`, if an earlier stage has a part in them.
Sums require_feasible(const lp::Model& model, std::span<const double> x, double tolerance,
                      Sums activities = {});

// cost·x + constant
Sum linear_objective(const lp::Model& model, std::span<const double> x);

// Whether a lower bound exceeds its own upper bound.
bool has_crossed_bounds(const lp::Model& model);

}  // namespace lshaped::verify
