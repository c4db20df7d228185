#pragma once

#include "lshaped/base/internal/run.h"
#include "lshaped/lp/quadratic.h"
#include "lshaped/lp/simplex.h"

// The kernel within a run, whose limits take the place of those in the options.
namespace lshaped::lp {

// As solve() and solve_quadratic(), with each pivot an iteration of the run. An LP may start at a
// basis, and is then not presolved.
Solution solve(const Model& model, const Options& options, const Run& run, const Basis& start = {});
Solution solve_quadratic(const QuadraticModel& model, const Options& options, const Run& run);

// Solves in the time that is left, and counts the pivots.
inline Status solve(Simplex& simplex, const Run& run, std::int64_t most_pivots = Run::kNoLimit) {
  Limits limits = run.time_left();
  limits.iteration_limit = most_pivots;
  simplex.set_limits(limits);
  const std::int64_t before = simplex.pivots();
  const Status status = simplex.solve();
  run.count_pivots(simplex.pivots() - before);
  return status;
}

// Solves a minimisation, unless its optimum is soon seen to be above the cutoff, or a run of dual
// pivots gains less than `least_gain`. It then returns nothing, and leaves a dual feasible basis.
std::optional<Status> solve_below(Simplex& simplex, double cutoff, double least_gain);
inline std::optional<Status> solve_below(Simplex& simplex, double cutoff, const Run& run,
                                         double least_gain = 0) {
  simplex.set_limits(run.time_left());
  const std::int64_t before = simplex.pivots();
  const std::optional<Status> status = solve_below(simplex, cutoff, least_gain);
  run.count_pivots(simplex.pivots() - before);
  return status;
}

// For the LPs inside a method. The caller's limits and callback are for the method as a whole.
inline Options for_inner_lps(Options kernel) {
  kernel.limits = {};
  kernel.on_iteration = nullptr;
  return kernel;
}

// The sum of the magnitudes that make up a reduced cost, against which it may be only rounding.
double reduced_cost_terms(const Simplex& simplex, int variable);

// For an LP that is the dual of this one. Its limits are these costs, so it may violate them only
// by a share of the least.
Options for_dual_of(const Model& primal, Options options);

}  // namespace lshaped::lp
