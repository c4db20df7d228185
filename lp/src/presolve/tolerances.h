#pragma once

#include <algorithm>
#include <cmath>

// No answer rests on these: a misjudgement costs pivots when the original LP is solved.
namespace lshaped::lp::presolve {

// Bounds or activities this close are equal. It is far below the simplex method's tolerance, since
// errors add up over a chain of reductions.
inline constexpr double kBoundTolerance = 1e-10;
// A sum this far below its terms is rounding error.
inline constexpr double kCancellation = 1e-12;
// A term of a sum that is larger would drown the others, and counts as infinite.
inline constexpr double kHuge = 1e9;

// Whether a > b by more than the tolerance. Either may be infinite.
inline bool exceeds(double a, double b) {
  return a - b > kBoundTolerance * std::clamp(std::abs(b), 1.0, kHuge);
}

// a + b, or exactly zero where they cancel.
inline double clean_sum(double a, double b) {
  const double sum = a + b;
  return std::abs(sum) < kCancellation * std::abs(a) ? 0 : sum;
}

}  // namespace lshaped::lp::presolve
