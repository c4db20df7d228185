// Wets (1984), §2. The dual (1.3) of the extensive form is block angular, with a linking row for
// each first-stage column. Their prices are x.

#include <algorithm>
#include <climits>
#include <cmath>
#include <utility>

#include "lshaped/decomposition/internal/block_angular.h"
#include "lshaped/lp/internal/solve.h"
#include "stochastic/src/other_methods/layout.h"
#include "stochastic/src/solve/job.h"

namespace lshaped::stochastic {
namespace {

using decomposition::BlockAngularProgram;
using decomposition::DantzigWolfeResult;

// The LP with the same optimum that has a row for each column, and a multiplier for each finite
// limit. That of a column's bound at zero has no cost, so it is left as the slack of the row.
lp::Model dual_of(const lp::Model& primal) {
  lp::Model dual{.sense = lp::Sense::kMaximize, .constant = primal.constant};
  const auto add_multipliers = [&](double lower, double upper, std::span<const lp::Entry> entries) {
    if (lower == upper) {
      dual.add_column(lower, -kInfinity, kInfinity, entries);
      return;
    }
    for (const auto& [limit, positive] : {std::pair(lower, true), {upper, false}}) {
      if (std::isfinite(limit))
        dual.add_column(limit, positive ? 0 : -kInfinity, positive ? kInfinity : 0, entries);
    }
  };
  for (int j = 0; j < primal.columns(); ++j) {
    const double lower = primal.column_lower[j];
    const double upper = primal.column_upper[j];
    dual.add_row(lower == 0 ? -kInfinity : primal.cost[j], upper == 0 ? kInfinity : primal.cost[j]);
    add_multipliers(lower == 0 ? -kInfinity : lower, upper == 0 ? kInfinity : upper,
                    std::vector<lp::Entry>{{j, 1}});
  }
  const lp::SparseMatrix rows = primal.matrix.transposed();
  for (int i = 0; i < primal.rows(); ++i)
    add_multipliers(primal.row_lower[i], primal.row_upper[i], rows.column(i));
  return dual;
}

// Each block is a run of scenarios.
std::vector<int> row_blocks(const Layout& layout, int rows, int blocks) {
  std::vector<int> result(rows, BlockAngularProgram::kLinking);
  const std::int64_t second = rows - layout.first_columns;
  for (std::int64_t k = 0; k < second; ++k) {
    const std::int64_t scenario = k / layout.second_columns;
    result[layout.first_columns + k] =
        static_cast<int>(scenario * blocks / (second / layout.second_columns));
  }
  return result;
}

// The primal simplex method with the compact basis, (2.2) to (2.8).
DantzigWolfeResult solve_compactly(const BlockAngularProgram& dual,
                                   const decomposition::DantzigWolfeOptions& options,
                                   const Run& run) {
  lp::Options kernel = options.kernel;
  kernel.simplex = lp::Algorithm::kPrimal;
  kernel.factorization = [&] { return decomposition::make_compact_basis(dual.row_blocks); };
  lp::Simplex simplex(dual.model, kernel);
  lp::solve(simplex, run, run.all_left().iteration_limit);
  run.count_iterations(simplex.pivots());
  lp::Solution solution = simplex.solution();
  if (!solution.duals.empty())
    solution.duals.resize(std::ranges::count(dual.row_blocks, BlockAngularProgram::kLinking));
  return {{.status = solution.status,
           .lower_bound = solution.lower_bound,
           .upper_bound = solution.upper_bound},
          std::move(solution.duals)};
}

using DualMethod = DantzigWolfeResult (*)(const BlockAngularProgram&,
                                          const decomposition::DantzigWolfeOptions&, const Run&);

Result solve_dual(const Job& job, int blocks, DualMethod method) {
  lp::Model primal = extensive_form(job.program);
  const std::vector<int> parts = row_blocks(Layout(job.program), primal.columns(), blocks);
  decomposition::DantzigWolfeOptions options{job.options};
  options.kernel = lp::for_dual_of(primal, options.kernel);
  DantzigWolfeResult found = method({dual_of(primal), parts}, options, job.run);

  Result result{found};
  result.objective = kInfinity;
  result.solution.clear();
  if (found.status == Status::kInfeasible) {
    // The program is unbounded if it is feasible at all, which its dual with no costs decides.
    std::ranges::fill(primal.cost, 0.0);
    const Status status =
        method({dual_of(primal), parts}, {job.options}, job.run.with_listener(nullptr)).status;
    result.status = status == Status::kOptimal      ? Status::kUnbounded
                    : status == Status::kUnbounded  ? Status::kInfeasible
                    : status == Status::kInfeasible ? Status::kNumericalFailure
                                                    : status;
    result.lower_bound = result.status == Status::kInfeasible ? kInfinity : -kInfinity;
    result.upper_bound = result.status == Status::kUnbounded ? -kInfinity : kInfinity;
  } else if (found.status == Status::kUnbounded) {
    result.status = Status::kInfeasible;
    result.lower_bound = result.upper_bound = kInfinity;
  } else if (found.status == Status::kOptimal || !found.prices.empty()) {
    // The bound that prices prove is the first stage's cost at them plus the expected recourse.
    result.objective = found.upper_bound;
    result.solution = std::move(found.prices);
  }
  // The dual's tolerances are on the program's costs, and prove nothing about its rays.
  if (result.status == Status::kUnbounded || result.status == Status::kInfeasible) {
    const std::int64_t pivots = job.run.pivots();
    const Status status =
        lp::solve(extensive_form(job.program), job.options.kernel, job.run.inner()).status;
    job.run.count_pivots(pivots - job.run.pivots());
    if (status != result.status)
      return {{status == Status::kLimit ? status : Status::kNumericalFailure}};
  }
  return result;
}

}  // namespace

Result solve_by_dantzig_wolfe(const Job& job) {
  const double scenarios = job.program.scenarios();
  const auto blocks = static_cast<int>(
      std::min<double>(job.options.cuts > 0 ? job.options.cuts : INT_MAX, scenarios));
  Result result = solve_dual(job, blocks, decomposition::solve);
  result.cut_groups = blocks;
  return result;
}

Result solve_by_dual_factorization(const Job& job) {
  const auto blocks = static_cast<int>(std::min<double>(INT_MAX, job.program.scenarios()));
  return solve_dual(job, blocks, solve_compactly);
}

}  // namespace lshaped::stochastic
