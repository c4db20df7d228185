#include "lshaped/decomposition/benders.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "decomposition/src/benders/cycles.h"
#include "decomposition/src/benders/subproblem_oracle.h"
#include "decomposition/src/integer/tree.h"
#include "lp/src/requirements.h"
#include "lshaped/lp/error.h"

namespace lshaped::decomposition {
namespace {

constexpr double kDualityGap = 1e-6;  // The subproblem's two values must agree so far.

void validate_linear_parts(const BendersProblem& problem) {
  const lp::Model& second = problem.second;
  lp::validate(second);
  if (!second.integer_columns.empty()) throw Error("Benders's subproblem has an integer column");
  if (problem.first.sense != second.sense) throw Error("the two stages have different senses");
  const lp::Model& first = problem.first;
  try {
    lp::validate({.cost = first.cost,
                  .column_lower = first.column_lower,
                  .column_upper = first.column_upper,
                  .row_lower = second.row_lower,
                  .row_upper = second.row_upper,
                  .matrix = problem.technology});
  } catch (const Error& error) {
    throw Error(std::string("the technology matrix does not fit: ") + error.what());
  }
}

void validate_convex_parts(const BendersProblem& problem) {
  for (const BendersProblem::RowTerm& term : problem.row_terms) {
    lp::require_index("the convex term's row", term.row, problem.second.rows());
    if (problem.second.row_lower[term.row] > -kInfinity)
      lp::refuse("row", term.row, "has a convex term and a lower limit, which is not convex");
  }
  if (!problem.loss && problem.row_terms.empty() && problem.constraints.empty()) return;
  for (int j = 0; j < problem.first.columns(); ++j) {
    if (!std::isfinite(problem.first.column_upper[j] - problem.first.column_lower[j]))
      lp::refuse("column", j, "of y needs finite bounds, since there are convex functions");
  }
}

void validate(const BendersProblem& problem, const BendersOptions& options) {
  require_searchable(problem.first, options);
  validate_linear_parts(problem);
  validate_convex_parts(problem);
  for (int k = 0; const auto& [u0, u] : problem.starting_cuts) {
    lp::require_size("a starting cut", u.size(), problem.second.rows());
    lp::require_finite("starting cut", k, std::accumulate(u.begin(), u.end(), u0));
    if (u0 < 0) lp::refuse("starting cut", k, "is not in the cone C");
    ++k;
  }
  if (!(options.penalty > 0)) throw Error("the penalty M must be positive");
  if (options.extra_cuts < 0) throw Error("the number of extra cuts cannot be negative");
}

// Problem (3.5), by whichever means suits S (§6).
Result solve_for_y(const lp::Model& first, SubproblemOracle& oracle, BendersOptions options,
                   const Deadline& deadline) {
  const std::vector<Cut> given = oracle.starting_cuts();
  const bool is_integer = !first.integer_columns.empty();
  if (!is_integer && !options.master_solver && given.empty()) {
    options.limits.time_limit = deadline.remaining().time_limit;
    return solve(first, oracle, options);
  }
  if (options.master_solver) options.start.clear();
  Root root;
  if (is_integer && options.relax_first)
    root = solve_root(first, oracle, options, deadline, Stabilization::kNone);
  root.cuts.insert(root.cuts.end(), given.begin(), given.end());
  if (is_integer && !options.master_solver && options.search == BendersOptions::Search::kOneTree)
    return search_tree(first, oracle, options, deadline, root);
  return run_cycles(first, oracle, options, deadline, root);
}

// Theorem 3.1 (4): x comes from (3.6). Its value also checks the one that the multipliers gave.
void append_x(const lp::Model& first, SubproblemOracle& oracle, Result& result) {
  const double sign = first.sense == lp::Sense::kMaximize ? -1 : 1;
  std::vector<double>& y = result.solution;
  const double claimed = std::exchange(result.objective, sign * kInfinity);
  if (const std::optional<SubproblemOracle::Completion> completion = oracle.complete(y)) {
    result.objective = std::inner_product(y.begin(), y.end(), first.cost.begin(), first.constant) +
                       sign * completion->loss;
    y.insert(y.end(), completion->x.begin(), completion->x.end());
  } else {
    y.clear();
  }
  if (result.status == Status::kUnbounded) return;
  if (std::abs(result.objective - claimed) > kDualityGap * std::max(1.0, std::abs(claimed)))
    result.status = Status::kNumericalFailure;
  (sign > 0 ? result.upper_bound : result.lower_bound) = result.objective;
  result.lower_bound = std::min(result.lower_bound, result.objective);
  result.upper_bound = std::max(result.upper_bound, result.objective);
}

}  // namespace

Result benders(const BendersProblem& problem, const BendersOptions& options) {
  const Deadline deadline(options.limits);
  validate(problem, options);
  lp::Model first = problem.first;
  first.constant += problem.second.constant;
  SubproblemOracle oracle(problem, options, deadline);
  Result result = solve_for_y(first, oracle, options, deadline);
  result.pivots -= oracle.pivots();
  if (std::isfinite(result.objective)) append_x(first, oracle, result);
  result.pivots += oracle.pivots();
  return result;
}

}  // namespace lshaped::decomposition
