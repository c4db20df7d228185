#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "lshaped/lp/quadratic.h"
#include "lshaped/stochastic/program.h"
#include "lshaped/verify/internal/evidence.h"

namespace lshaped::control {
struct Problem;
}

// Checks a result against its problem, with no simplex method and none of the solver's checks.
namespace lshaped::verify {

// They come from whoever checks, and never from the result.
struct Tolerances {
  double feasibility = 1e-7;
  double optimality = 1e-7;
  double gap = 1e-6;

  // Rounding keeps the bounds from closing further than 1e-9.
  [[nodiscard]] double allowed_gap(double objective) const {
    return std::max(gap, 1e-9) * std::max(1.0, std::abs(objective));
  }
};

inline Tolerances tolerances_of(const lp::Options& kernel, double gap) {
  return {kernel.feasibility_tolerance, kernel.optimality_tolerance, gap};
}

enum class Verdict : std::uint8_t {
  kProven,     // The status holds: optimal, infeasible or unbounded.
  kFeasible,   // The solution is feasible, and no more is proven.
  kUnchecked,  // Nothing was found wrong, but not even feasibility could be checked.
  kRejected,   // The result is wrong, or its evidence does not prove it.
};

std::string_view to_string(Verdict verdict);

struct Finding {
  Verdict verdict = Verdict::kUnchecked;
  // Recomputed, in the problem's own sense.
  std::optional<double> objective;
  std::optional<double> bound;
  // For people.
  std::string checked;
  std::string not_checked;
  std::string reason;  // Why it is not proven.
};

Finding check(const lp::QuadraticModel& model, const Claim& claim, const Tolerances& tolerances);
// The certificate may be null. Each throws an Error if the problem is too large to go through.
Finding check(const stochastic::Program& program, const Claim& claim,
              const Certificate* certificate, const Tolerances& tolerances);
Finding check(const control::Problem& problem, const Claim& claim, const Certificate* certificate,
              const Tolerances& tolerances);

}  // namespace lshaped::verify
