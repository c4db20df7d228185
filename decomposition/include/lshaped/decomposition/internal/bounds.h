#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "lshaped/base/internal/run.h"
#include "lshaped/base/internal/tolerances.h"
#include "lshaped/decomposition/options.h"

namespace lshaped::decomposition {

// What is known of a minimum.
struct Bounds {
  double gap = 0;  // As in Options.
  double lower = -kInfinity;
  double upper = kInfinity;
  std::vector<double> best;  // The point that gave `upper`.

  [[nodiscard]] double tolerance() const { return absolute_gap(std::max(gap, kLeastGap), upper); }
  [[nodiscard]] bool are_closed() const {
    return upper < kInfinity && upper - lower <= tolerance();
  }
  // How far apart two values may be that must be equal, before one is certainly wrong.
  [[nodiscard]] double discrepancy() const { return absolute_gap(std::max(gap, 1e-6), upper); }

  void raise(double bound) { lower = std::max(lower, bound); }
  void offer(std::span<const double> feasible_point, double objective) {
    if (!(objective < upper)) return;
    upper = objective;
    best.assign(feasible_point.begin(), feasible_point.end());
  }

  void report(const Run& run, int cuts, double master_work = 0) const {
    run.report({run.iterations(), std::min(lower, upper), upper, cuts, master_work});
  }

  // Of a method that ended with this status. The counts are left to the caller.
  [[nodiscard]] Result result(Status status) const {
    if (status == Status::kLimit && are_closed()) status = Status::kOptimal;
    // A bound well above a value that was attained cannot be right.
    if (status == Status::kOptimal && lower - upper > discrepancy())
      status = Status::kNumericalFailure;
    Result result{status, upper, best, std::min(lower, upper), upper};
    if (status == Status::kInfeasible) result.lower_bound = kInfinity;
    if (status == Status::kUnbounded) result.lower_bound = result.upper_bound = -kInfinity;
    if (status == Status::kNumericalFailure) result.lower_bound = -kInfinity;
    return result;
  }
};

}  // namespace lshaped::decomposition
