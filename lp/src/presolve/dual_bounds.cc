// Reductions that follow from bounds on the duals, by complementary slackness.

#include <cmath>
#include <vector>

#include "lp/src/presolve/moves.h"
#include "lp/src/presolve/presolve.h"

namespace lshaped::lp::presolve {
namespace {

// A dual or reduced cost that is surely this far from zero, beside its cost, is not zero.
constexpr double kDualMargin = 1e-7;

// The reduced costs that are feasible for a variable with these bounds.
Interval feasible_duals(Interval bounds) {
  return {bounds.upper < kInfinity ? -kInfinity : 0, bounds.lower > -kInfinity ? kInfinity : 0};
}

// A box around all feasible duals y.
class DualBox {
 public:
  explicit DualBox(const Problem& problem) : problem_(problem) {
    box_.reserve(problem.variables() - problem.columns());
    for (int row = problem.columns(); row < problem.variables(); ++row)
      box_.push_back(feasible_duals(problem.bounds(row)));
  }

  Interval& operator[](int row) { return box_[row - problem_.columns()]; }

  // The range of y·column. Gives up as soon as it can tell nothing.
  IntervalSum price(int column) {
    IntervalSum sum;
    for (const Link& row : problem_.line(column)) {
      sum.add(row.value * (*this)[row.variable]);
      if (!sum.bounds_a_term()) break;
    }
    return sum;
  }

  // Shrinks the box by the dual constraint of one column.
  void tighten(int column, const IntervalSum& sum) {
    if (!sum.bounds_a_term()) return;
    const Interval target = -1 * feasible_duals(problem_.bounds(column)) + problem_.cost(column);
    if (target.lower == -kInfinity && target.upper == kInfinity) return;
    for (const Link& row : problem_.line(column)) {
      Interval& range = (*this)[row.variable];
      Interval tighter = sum.solve_for(row.value, range, target);
      tighter.intersect(range);
      if (tighter.lower <= tighter.upper) range = tighter;
    }
  }

 private:
  const Problem& problem_;
  std::vector<Interval> box_;
};

// The finite bound at which a variable rests if its reduced cost is at least `margin` from zero.
State forced_side(Interval bounds, Interval dual, double margin) {
  if (dual.lower >= margin && bounds.has(State::kAtLower)) return State::kAtLower;
  if (dual.upper <= -margin && bounds.has(State::kAtUpper)) return State::kAtUpper;
  return State::kBasic;
}

bool fix_if_dominated(Problem& problem, int column, const IntervalSum& price, double margin) {
  const double cost = problem.cost(column);
  const State side =
      forced_side(problem.bounds(column), -1 * price.total() + cost, margin * (1 + std::abs(cost)));
  if (side == State::kBasic) return false;
  fix_column(problem, column, side);
  problem.tally.count(Rule::kDominatedColumn);
  return true;
}

}  // namespace

void reduce_by_dual_bounds(Problem& problem) {
  DualBox box(problem);
  for (int column = 0; column < problem.columns(); ++column) {
    if (problem.size(column) == 1) box.tighten(column, box.price(column));
  }
  // A column that has not shaped the box may go even if its reduced cost can be zero.
  for (int pass = 0; pass < 2; ++pass) {
    for (int column = 0; column < problem.columns(); ++column) {
      if (problem.size(column) == 0) continue;
      const IntervalSum price = box.price(column);
      const double margin = pass == 0 && problem.size(column) > 1 ? 0 : kDualMargin;
      if (!fix_if_dominated(problem, column, price, margin)) box.tighten(column, price);
    }
  }
  for (int row = problem.columns(); row < problem.variables(); ++row) {
    if (problem.is_removed(row) || problem.bounds(row).is_point()) continue;
    const State side = forced_side(problem.bounds(row), box[row], kDualMargin);
    if (side == State::kBasic) continue;
    bind_row(problem, row, side);
    problem.tally.count(Rule::kBindingRow);
  }
}

}  // namespace lshaped::lp::presolve
