#pragma once

#include <algorithm>
#include <cstdint>
#include <span>

#include "lp/src/deadline.h"
#include "lshaped/lp/model.h"

// People write a huge number for infinity. A variable that rests on such a bound drowns the others
// in rounding, so these bounds are left out until an answer shows that they matter.
namespace lshaped::lp {

// A lower bound below minus this, or an upper bound above it, is far.
inline constexpr double kFarBound = 1e9;
// Far bounds come back by tiers, each of which spans this ratio.
inline constexpr double kTier = 1e3;

// The least magnitude of a finite bound that is `reach` or more out; infinity if there is none.
double nearest_beyond(const Model& model, double reach);
// Moves the finite bounds that are `reach` or more out to ±`place`, unless that would cross them.
Model with_far_bounds_at(Model model, double reach, double place);
// Whether there is a point, and it keeps the bounds that are `reach` or more out.
bool keeps_far_bounds(const Model& model, double reach, std::span<const double> x);

// Calls solve(model, limits) on ever closer relaxations, until its result holds for the model.
auto solve_near_first(const Model& model, const Limits& limits, const auto& solve, auto point,
                      auto iterations) {
  const Deadline deadline(limits);
  std::int64_t spent = 0;
  std::int64_t pivots = 0;
  for (double reach = nearest_beyond(model, kFarBound);;
       reach = nearest_beyond(model, kTier * reach)) {
    Limits rest = deadline.remaining();
    rest.time_limit = std::max(rest.time_limit, std::min(limits.time_limit, 0.0));
    rest.iteration_limit = limits.iteration_limit - spent;
    auto result = reach == kInfinity ? solve(model, rest)
                                     : solve(with_far_bounds_at(model, reach, kInfinity), rest);
    spent += result.*iterations;
    result.pivots = pivots += result.pivots;
    result.*iterations = spent;
    const bool has_point = result.status == Status::kOptimal || result.status == Status::kLimit;
    const bool has_stopped = result.status == Status::kLimit && (result.*point).empty();
    if (reach == kInfinity || result.status == Status::kInfeasible || has_stopped ||
        (has_point && keeps_far_bounds(model, reach, result.*point)))
      return result;
  }
}

}  // namespace lshaped::lp
