#pragma once

#include <algorithm>
#include <cmath>
#include <limits>

// The tolerances that methods share. One that serves a single algorithm stands beside that, and the
// checker in verify/ has its own, so that it cannot inherit a mistake.
namespace lshaped {

// Rounding keeps a lower and an upper bound from closing further than this, relatively.
inline constexpr double kLeastGap = 1e-11;
// The objectives of two different LPs, such as a tree's nodes, agree no better than this.
inline constexpr double kObjectiveAccuracy = 1e-9;

// What rounding may do to a long sum, relative to the magnitudes of its terms.
inline constexpr double kRounding = 1e-12;
// A coefficient this far below its terms, or its neighbours, is left out of a cut. It would only
// upset the master's scaling.
inline constexpr double kCancelled = 1e-13;

// A rate along a normalized ray that is below this, relative to its terms, is none.
inline constexpr double kFlatRay = 1e-9;

// An LP whose answer is tested at the user's tolerances is itself solved to this share of them.
inline constexpr double kTighter = 1e-2;

// A value that is undefined, or was not reached.
inline constexpr double kUnknown = std::numeric_limits<double>::quiet_NaN();

// A relative gap in the objective's own units.
inline double absolute_gap(double gap, double objective) {
  return gap * std::max(1.0, std::abs(objective));
}

}  // namespace lshaped
