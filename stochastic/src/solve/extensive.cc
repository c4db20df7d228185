// The methods that solve one undecomposed model.

#include "lshaped/decomposition/internal/tree_search.h"
#include "lshaped/lp/internal/solve.h"
#include "lshaped/stochastic/staircase.h"
#include "stochastic/src/solve/job.h"

namespace lshaped::stochastic {
namespace {

Result solve_whole(const lp::Model& model, const Job& job) {
  Result result;
  if (model.integer_columns.empty()) {
    const lp::Solution found = lp::solve(model, job.options.kernel, job.run);
    result = {{found.status, found.objective, found.values, found.lower_bound, found.upper_bound}};
  } else {
    const Options& options = job.options;
    result = {decomposition::branch_and_bound(
        model, {.gap = options.gap, .cut_removal = options.cut_removal, .kernel = options.kernel},
        job.run)};
  }
  if (!result.solution.empty()) result.solution.resize(job.program.first_stage_columns().size());
  return result;
}

}  // namespace

Result solve_extensive(const Job& job) { return solve_whole(extensive_form(job.program), job); }
Result solve_staircase(const Job& job) { return solve_whole(staircase_form(job.program), job); }

}  // namespace lshaped::stochastic
