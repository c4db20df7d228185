// Reductions that follow from the bounds of one row and of its columns.

#include "lp/src/presolve/moves.h"
#include "lp/src/presolve/presolve.h"

namespace lshaped::lp::presolve {
namespace {

// Removes a row that reaches its bound `side` only with every column at a bound.
void force_row(Problem& problem, int row, State side) {
  const double sign = -direction_of(side);  // Of the row's dual.
  const std::span<const Link> columns = problem.remove(row);
  // The least dual that gives each reduced cost the sign of its bound makes one of them zero.
  problem.journal.record([=, activity = problem.bounds(row).at(side)](Point& point) {
    double dual = 0;
    int entering = row;
    for (const Link& column : columns) {
      const double needed = point.dual[column.variable] / column.value;
      if (sign * needed <= sign * dual) continue;
      dual = needed;
      entering = column.variable;
    }
    for (const Link& column : columns) point.dual[column.variable] -= column.value * dual;
    point.set(row, side, activity, dual);
    point.set(entering, State::kBasic, point.value[entering], 0);
  });
  for (const Link& column : columns)
    fix_column(problem, column.variable, side_towards(sign * column.value));
}

}  // namespace

void reduce_singleton_row(Problem& problem, int row) {
  if (problem.size(row) != 1) return;
  const Link column = problem.line(row).front();
  if (!transfer_bounds(problem, {column.variable, row, column.value})) return;
  drop_row(problem, row);
  problem.tally.count(Rule::kSingletonRow);
}

void reduce_row_by_activity(Problem& problem, int row) {
  const Interval bounds = problem.bounds(row);
  const Interval activity = problem.activity(row).total();
  const auto meet = [](double a, double b) { return !exceeds(a, b) && !exceeds(b, a); };
  if (bounds.contains(activity)) {
    drop_row(problem, row);
    problem.tally.count(Rule::kRedundantRow);
  } else if (meet(activity.lower, bounds.upper)) {
    force_row(problem, row, State::kAtUpper);
    problem.tally.count(Rule::kForcingRow);
  } else if (meet(activity.upper, bounds.lower)) {
    force_row(problem, row, State::kAtLower);
    problem.tally.count(Rule::kForcingRow);
  }
}

}  // namespace lshaped::lp::presolve
