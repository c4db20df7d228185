#include "lp/src/simplex/tie_break.h"

#include <algorithm>
#include <cmath>

namespace lshaped::lp {
namespace {

// A pivot may be this share of the ratio test's own choice, if that does not make it a small one.
constexpr double kLeastPivotShare = 0.1;
constexpr double kSmallPivot = 0.01;
constexpr double kTieShare = 1e-4;  // Of the tolerance: slacks this close are equal.
constexpr int kMostTrials = 4;
// A trial takes a solve, which is worth it only while the tableau's columns are this short.
constexpr int kShortColumn = 24;

}  // namespace

// Short columns come first, and then those that were basic lately, for a like right-hand side.
int TieBreak::choose(std::span<const Breakpoint> breakpoints, RatioTest::Choice choice,
                     int position, double excess) {
  left_at_.resize(it_.problem.variables());
  const Breakpoint first = breakpoints[choice.pivot];
  const double reach = std::max(first.slack, 0.0) + kTieShare * it_.dual_tolerance;
  const double least_rate =
      std::max(kLeastPivotShare * first.rate, std::min(first.rate, kSmallPivot));
  ties_.clear();
  for (int k = choice.passed; k < std::ssize(breakpoints); ++k) {
    const auto [j, slack, rate, range] = breakpoints[k];
    if (slack * first.rate <= reach * rate && rate >= least_rate)
      ties_.push_back({it_.problem.matrix.column(j).size(), pivots_ - left_at_[j], k});
  }
  if (ties_.size() <= 1) return choice.pivot;
  if (it_.tableau.column().count() > kShortColumn) return std::ranges::min(ties_).index;

  int best = choice.pivot;
  double least_harm = kInfinity;
  for (int trial = 0; trial < kMostTrials && !ties_.empty() && least_harm > it_.primal_tolerance;
       ++trial) {
    const auto tie = std::ranges::min_element(ties_);
    if (const double added = harm(breakpoints[tie->index], position, excess);
        added < least_harm - it_.primal_tolerance) {
      least_harm = added;
      best = tie->index;
    }
    *tie = ties_.back();
    ties_.pop_back();
  }
  return best;
}

double TieBreak::harm(const Breakpoint& entering, int position, double excess) {
  it_.tableau.compute_column(entering.variable);
  const SparseVector& column = it_.tableau.column();
  const double step = excess / column[position];
  double sum = std::abs(excess) + std::max(0.0, std::abs(step) - entering.range);
  for (const int i : column.nonzeros()) {
    const int j = it_.tableau.basic()[i];
    const double value = it_.value[j] - step * column[i];
    sum += std::max({0.0, it_.lower[j] - value, value - it_.upper[j]}) -
           std::max(0.0, it_.bound_violation(j));
  }
  return sum;
}

void TieBreak::note_leaving(int variable) {
  ++pivots_;
  if (variable < std::ssize(left_at_)) left_at_[variable] = pivots_;
}

}  // namespace lshaped::lp
