#include "decomposition/src/benders/subproblem_oracle.h"

#include <algorithm>
#include <cmath>

#include "decomposition/src/integer/tree.h"
#include "lshaped/lp/internal/requirements.h"

namespace lshaped::decomposition {
namespace {

constexpr double kMasterShare = 0.25;  // Of the gap.

// Branch and bound on an unbounded S need not end, if cuts that would bound it are still missing.
// After so many nodes, one tree takes over from the cycles.
constexpr std::int64_t kMostUnboundedNodes = 10000;

bool has_unbounded_integers(const lp::Model& model) {
  return std::ranges::any_of(model.integer_columns, [&](int j) {
    return !std::isfinite(model.column_upper[j] - model.column_lower[j]);
  });
}

// (4.20). Its LP comes first, to settle any ray.
Result solve_master(Relaxation& relaxation, const BendersOptions& options, const Run& run) {
  const Status status = relaxation.solve();
  if (status != Status::kOptimal) return {.status = status};
  lp::Model model = relaxation.simplex().model();
  model.integer_columns = relaxation.model().integer_columns;
  const Options inner{.gap = kMasterShare * options.gap,
                      .limits = run.time_left(),
                      .start = relaxation.best(),
                      .kernel = options.kernel};
  if (!options.master_solver) {
    const std::int64_t nodes = has_unbounded_integers(model) ? kMostUnboundedNodes : Run::kNoLimit;
    return branch_and_bound(model, inner, run.inner(nodes));
  }
  Result result = options.master_solver(model, inner);
  run.count_pivots(result.pivots);
  if (result.status == Status::kOptimal)
    lp::require_size("the master solver's solution", result.solution.size(), model.columns());
  return result;
}

}  // namespace

Result run_cycles(const lp::Model& first, Oracle& oracle, const BendersOptions& options,
                  const Run& run, const Root& root) {
  Relaxation relaxation(first, oracle, options, run, root);
  double lower = root.bound;
  for (bool goes_on = true; goes_on && relaxation.begin_iteration();) {
    const Result master = solve_master(relaxation, options, run);
    // A best point is feasible in (4.20), so only rounding can then make that infeasible.
    if (master.status == Status::kInfeasible && relaxation.best().empty()) lower = kInfinity;
    if (master.status == Status::kOptimal || master.status == Status::kLimit)
      lower = std::max(lower, relaxation.bound(master.lower_bound));
    if (master.status == Status::kLimit) {
      if (options.master_solver || run.has_expired()) relaxation.end(Status::kLimit);
      if (!relaxation.has_ended()) lower = search_tree(relaxation, lower, options);
    }

    // The second part, and then the test (4.22).
    goes_on = master.status == Status::kOptimal && !relaxation.is_settled(lower) &&
              relaxation.visit(master.solution) && !relaxation.is_settled(lower);
    relaxation.report(lower);
  }
  return relaxation.conclude(lower);
}

}  // namespace lshaped::decomposition
