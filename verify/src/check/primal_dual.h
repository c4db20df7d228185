#pragma once

#include <span>

#include "lshaped/lp/model.h"
#include "lshaped/lp/sparse_matrix.h"
#include "lshaped/verify/internal/evidence.h"
#include "verify/src/check/sum.h"

// Weak duality, which is behind every proof: of a bound, of infeasibility and of a ray.
namespace lshaped::verify {

// Rejects a point that breaks a bound, a row or integrality, and returns the rows' activities.
// Those start from `activities`, if an earlier stage has a part in them.
Sums require_feasible(const lp::Model& model, std::span<const double> x, double tolerance,
                      Sums activities = {});

// cost·x + constant
Sum linear_objective(const lp::Model& model, std::span<const double> x);

// Whether a lower bound exceeds its own upper bound.
bool has_crossed_bounds(const lp::Model& model);

// A reduced cost this small, relative to its terms, is rounding. Only for that is a bound that
// exists cut short.
inline constexpr double kReducedCostRounding = 1e-11;

// A lower bound on costs·x over the model's rows and bounds, from multipliers y of the rows. Any y
// gives one, so this first zeroes those that are only noise. Rejects a y that gives −∞.
//
// A reduced cost that is within `tolerance` of cancelling, relative to its terms, is not followed
// all the way to a far or missing bound, but only a long way from `centre`. That is a feasible
// point, or empty for a Farkas proof.
Sum dual_bound(const lp::Model& model, const Sums& costs, std::span<const double> centre,
               double tolerance, Vector& y);

// A lower bound on the rate at which weight · cost·x falls along a ray, which loses its noise as y
// does. An earlier stage moves the rows at the rates `drift`. Rejects a ray that a row blocks.
Sum descent(const lp::Model& model, double weight, const Sums& drift, double tolerance,
            Vector& ray);

// Each rejects a total that is not surely positive.
void require_contradiction(const Sum& dual_bound);
void require_descent(const Sum& descent);

// Whether sign · hessian is positive semidefinite, but for rounding.
bool is_convex(const lp::SparseMatrix& hessian, int sign);

}  // namespace lshaped::verify
