// Wets (1984), §2. The dual (1.3) of the extensive form is block angular, with a linking row for
// each first-stage column. Their prices are x.

#include <algorithm>
#include <cmath>
#include <memory>
#include <utility>

#include "decomposition/src/block_angular/compact_basis.h"
#include "lp/src/deadline.h"
#include "lp/src/kkt.h"
#include "lshaped/lp/simplex.h"
#include "stochastic/src/other_methods/layout.h"
#include "stochastic/src/other_methods/methods.h"

namespace lshaped::stochastic {
namespace {

using decomposition::BlockAngularProgram;
using decomposition::DantzigWolfeResult;

// The LP with the same optimum that has a row for each column, and a multiplier for each finite
// limit. That of a column's bound at zero has no cost, so it is left as the slack of the row.
lp::Model dual_of(const lp::Model& primal) {
  const bool minimizing = primal.sense == lp::Sense::kMinimize;
  lp::Model dual{.sense = minimizing ? lp::Sense::kMaximize : lp::Sense::kMinimize,
                 .constant = primal.constant};
  const auto add_multipliers = [&](double lower, double upper, std::span<const lp::Entry> entries) {
    if (lower == upper) {
      dual.add_column(lower, -kInfinity, kInfinity, entries);
      return;
    }
    for (const auto& [limit, positive] : {std::pair(lower, minimizing), {upper, !minimizing}}) {
      if (std::isfinite(limit))
        dual.add_column(limit, positive ? 0 : -kInfinity, positive ? kInfinity : 0, entries);
    }
  };
  for (int j = 0; j < primal.columns(); ++j) {
    const double lower = primal.column_lower[j];
    const double upper = primal.column_upper[j];
    dual.add_row((minimizing ? lower : upper) == 0 ? -kInfinity : primal.cost[j],
                 (minimizing ? upper : lower) == 0 ? kInfinity : primal.cost[j]);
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
                                   const decomposition::Options& options) {
  lp::Options kernel = options.kernel;
  kernel.simplex = lp::Algorithm::kPrimal;
  kernel.limits = options.limits;
  kernel.on_iteration = nullptr;
  kernel.factorization = [&] {
    return std::make_unique<decomposition::CompactBasis>(dual.row_blocks);
  };
  lp::Simplex simplex(dual.model, kernel);
  simplex.solve();
  lp::Solution solution = simplex.solution();
  if (!solution.duals.empty())
    solution.duals.resize(std::ranges::count(dual.row_blocks, BlockAngularProgram::kLinking));
  return {{.status = solution.status,
           .lower_bound = solution.lower_bound,
           .upper_bound = solution.upper_bound,
           .iterations = solution.pivots,
           .pivots = solution.pivots},
          std::move(solution.duals)};
}

}  // namespace

Result solve_dual(const Program& program, const Options& options) {
  const Deadline deadline(options.limits);
  const Layout layout(program);
  lp::Model primal = extensive_form(program);
  const bool generates = options.method == Method::kDantzigWolfe;
  const auto scenarios = static_cast<int>(program.scenarios());
  const int blocks = generates && options.cuts > 0 ? std::min(options.cuts, scenarios) : scenarios;

  Result result;
  result.method = options.method;
  result.cut_groups = generates ? blocks : 0;
  decomposition::DantzigWolfeOptions inner{options};
  const auto run = [&] {
    const BlockAngularProgram dual{dual_of(primal), row_blocks(layout, primal.columns(), blocks)};
    inner.limits.time_limit = deadline.remaining().time_limit;
    inner.limits.iteration_limit = options.limits.iteration_limit - result.iterations;
    DantzigWolfeResult found =
        generates ? decomposition::solve(dual, inner) : solve_compactly(dual, inner);
    result.iterations += found.iterations;
    result.pivots += found.pivots;
    result.feasibility_cuts += found.feasibility_cuts;
    result.optimality_cuts += found.optimality_cuts;
    return found;
  };

  DantzigWolfeResult found = run();
  const double worst = lp::sign_of(primal.sense) * kInfinity;
  result.objective = worst;
  result.status = found.status == Status::kUnbounded ? Status::kInfeasible : found.status;
  if (found.status == Status::kInfeasible) {
    // The program is unbounded if it is feasible at all, which its dual with no costs decides.
    std::ranges::fill(primal.cost, 0.0);
    inner.on_progress = nullptr;
    const Status status = run().status;
    result.status = status == Status::kOptimal      ? Status::kUnbounded
                    : status == Status::kUnbounded  ? Status::kInfeasible
                    : status == Status::kInfeasible ? Status::kNumericalFailure
                                                    : status;
  } else {
    result.lower_bound = found.lower_bound;
    result.upper_bound = found.upper_bound;
    // The bound that prices prove is the first stage's cost at them plus the expected recourse.
    if (found.status == Status::kOptimal || !found.prices.empty())
      result.objective = worst > 0 ? found.upper_bound : found.lower_bound;
    result.solution = std::move(found.prices);
  }
  if (result.status == Status::kInfeasible) result.lower_bound = result.upper_bound = worst;
  if (result.status == Status::kUnbounded) result.lower_bound = result.upper_bound = -worst;
  return result;
}

}  // namespace lshaped::stochastic
