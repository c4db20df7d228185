#include <cmath>
#include <optional>
#include <utility>

#include "lp/src/beale/walk.h"
#include "lp/src/prepare/deferring.h"
#include "lshaped/lp/internal/hessian.h"
#include "lshaped/lp/internal/kkt.h"
#include "lshaped/lp/internal/requirements.h"
#include "lshaped/lp/internal/solve.h"
#include "lshaped/lp/internal/units.h"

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
  const Units units{fit.units()};
  if (units.are_own() || !options.scaling) return solve_as_given(model, options);

  model.linear = units.convert(std::move(model.linear));
  for (int j = 0; j < hessian.columns(); ++j) {
    for (int k = hessian.starts[j]; k < hessian.starts[j + 1]; ++k)
      hessian.entries[k].value *= units.of(j) * units.of(hessian.entries[k].index);
  }
  if (options.on_iteration) {
    options.on_iteration = [&units, hear = options.on_iteration](Iteration iteration) {
      if (iteration.entering != kFreeVariable) iteration.step *= units.of(iteration.entering);
      return hear(iteration);
    };
  }
  return units.restore(solve_as_given(model, options), model.linear.columns());
}

}  // namespace

Solution solve_quadratic(const QuadraticModel& model, const Options& options, const Run& run) {
  require_solvable(model.linear, options);
  validate_hessian(model);
  if (!require_convex(model, run)) return without_point(model.linear, Status::kLimit);
  const std::int64_t before = run.iterations();
  Solution solution = solve_deferring(model.linear, options, [&](const Model& relaxed) {
    Options rest = options;
    rest.limits = run.all_left();
    Solution found = solve_in_units({relaxed, model.hessian}, rest);
    run.count_iterations(found.pivots);
    run.count_pivots(found.pivots);
    return found;
  });
  solution.pivots = run.iterations() - before;
  return solution;
}

Solution solve_quadratic(const QuadraticModel& model, const Options& options) {
  return solve_quadratic(model, options, Run(options.limits));
}

}  // namespace lshaped::lp
