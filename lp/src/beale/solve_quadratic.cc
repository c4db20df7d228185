#include <cmath>
#include <optional>
#include <utility>
#include <vector>

#include "lp/src/beale/hessian.h"
#include "lp/src/beale/quadratic_simplex.h"
#include "lp/src/far_bounds.h"
#include "lp/src/requirements.h"
#include "lp/src/units.h"

namespace lshaped::lp {
namespace {

Solution solve_as_given(const QuadraticModel& model, const Options& options) {
  Walk walk(model.linear, options);
  if (std::optional<Solution> outcome = walk.start()) return *std::move(outcome);
  return walk_to_optimum(model, walk, options);
}

Solution solve_in_units(QuadraticModel model, Options options) {
  UnitFit fit(model.linear);
  SparseMatrix& hessian = model.hessian;
  for (int j = 0; j < hessian.columns(); ++j) {
    for (const auto [i, value] : hessian.column(j))
      fit.add_cost(j, i == j ? std::sqrt(std::abs(value)) : 0);
  }
  const std::vector<double> units = fit.units();
  if (units.empty()) return solve_as_given(model, options);

  model.linear = in_units(std::move(model.linear), units);
  for (int j = 0; j < hessian.columns(); ++j) {
    for (int k = hessian.starts[j]; k < hessian.starts[j + 1]; ++k)
      hessian.entries[k].value *= units[j] * units[hessian.entries[k].index];
  }
  if (options.on_iteration) {
    options.on_iteration = [&units, hear = options.on_iteration](Iteration iteration) {
      if (iteration.entering != kFreeVariable) iteration.step *= units[iteration.entering];
      return hear(iteration);
    };
  }
  return to_own_units(solve_as_given(model, options), model.linear, units);
}

}  // namespace

Solution solve_quadratic(const QuadraticModel& model, const Options& options) {
  require_solvable(model.linear, options);
  validate_hessian(model);
  require_convex(model);
  if (!options.scaling) return solve_as_given(model, options);
  const auto run = [&](const Model& relaxed, const Limits& limits) {
    Options rest = options;
    rest.limits = limits;
    return solve_in_units({relaxed, model.hessian}, rest);
  };
  return solve_near_first(model.linear, options.limits, run, &Solution::values, &Solution::pivots);
}

}  // namespace lshaped::lp
