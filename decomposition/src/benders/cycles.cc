#include "decomposition/src/benders/cycles.h"

#include <algorithm>

#include "decomposition/src/integer/relaxation.h"
#include "lp/src/requirements.h"
#include "lshaped/decomposition/integer.h"

namespace lshaped::decomposition {
namespace {

constexpr double kMasterShare = 0.25;  // Of the gap.

// (4.20). Its LP comes first, to settle any ray.
Result solve_master(Relaxation& relaxation, const BendersOptions& options,
                    const Deadline& deadline) {
  const Status status = relaxation.solve();
  if (status != Status::kOptimal) return {.status = status};
  lp::Model model = relaxation.simplex().model();
  model.integer_columns = relaxation.model().integer_columns;
  const Options inner{.gap = kMasterShare * options.gap,
                      .limits = deadline.remaining(),
                      .start = relaxation.best(),
                      .kernel = options.kernel};
  if (!options.master_solver) return branch_and_bound(model, inner);

  Result result = options.master_solver(model, inner);
  if (result.status == Status::kOptimal)
    lp::require_size("the master solver's solution", result.solution.size(), model.columns());
  return result;
}

}  // namespace

Result run_cycles(const lp::Model& first, Oracle& oracle, const BendersOptions& options,
                  const Deadline& deadline, const Root& root) {
  Relaxation relaxation(first, oracle, options, deadline, root);
  double lower = root.bound;
  std::int64_t pivots = 0;
  for (bool goes_on = true; goes_on && relaxation.begin_iteration();) {
    const Result master = solve_master(relaxation, options, deadline);
    pivots += master.pivots;
    if (master.status == Status::kLimit) relaxation.end(Status::kLimit);
    // A best point is feasible in (4.20), so only rounding can then make that infeasible.
    if (master.status == Status::kInfeasible && relaxation.best().empty()) lower = kInfinity;
    if (master.status == Status::kOptimal || master.status == Status::kLimit)
      lower = std::max(lower, relaxation.bound(master.lower_bound));

    // The second part, and then the test (4.22).
    goes_on = master.status == Status::kOptimal && !relaxation.is_settled(lower) &&
              relaxation.visit(master.solution) && !relaxation.is_settled(lower);
    relaxation.report(lower);
  }
  Result result = relaxation.conclude(lower);
  result.pivots += pivots;
  return result;
}

}  // namespace lshaped::decomposition
