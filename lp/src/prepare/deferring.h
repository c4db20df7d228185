#pragma once

#include "lshaped/lp/internal/huge_bounds.h"
#include "lshaped/lp/internal/kkt.h"

namespace lshaped::lp {

inline HugeBounds huge_bounds(const Model& model, const Options& options) {
  HugeBounds huge;
  if (options.scaling) huge.add(model);
  return huge;
}

// Calls solve(relaxed model) until its Solution holds for the model itself.
Solution solve_deferring(const Model& model, const Options& options, const auto& solve) {
  return huge_bounds(model, options)
      .solve(
          [&](Deferral deferral) {
            return deferral.is_active() ? solve(deferral.applied_to(model)) : solve(model);
          },
          [&](const Solution& solution, Deferral deferral) {
            return deferral.is_kept(model, solution.values);
          },
          [&](Solution& solution) {
            solution.values.clear();
            solution.activities.clear();
            solution.objective = sign_of(model.sense) * kInfinity;
            (solution.objective > 0 ? solution.upper_bound : solution.lower_bound) =
                solution.objective;
          });
}

}  // namespace lshaped::lp
