#include "stochastic/src/continuous/line_search.h"

#include <algorithm>
#include <cmath>
#include <optional>

namespace lshaped::stochastic {
namespace {

constexpr double kLevel = 0.01;       // A line search ends at this share of its first slope,
constexpr double kKinkError = 1e-12;  // or where two tangents meet this near the function,
constexpr int kMostTrials = 60;       // or after so many points.

struct Trial {
  double step = 0;
  Tangent tangent;
  double slope = 0;
};

// The combination of two tangents that has no slope along the line.
Tangent level_between(const Trial& left, const Trial& right) {
  const double share = left.slope / (left.slope - right.slope);
  const Tangent& from = left.tangent;
  const Tangent& to = right.tangent;
  return {from.constant + share * (to.constant - from.constant),
          moved(from.gradient, share, moved(to.gradient, -1, from.gradient))};
}

}  // namespace

// It looks for the zero of the slope. Secant steps suit a smooth function, and take turns with the
// meeting point of two tangents, which suits a kink.
Status search_line(const TangentFinder& find, std::span<const double> direction, double longest,
                   std::vector<double>& x, Tangent& tangent, double& step) {
  Trial left{0, tangent, dot(tangent.gradient, direction)};
  if (left.slope >= 0) return Status::kOptimal;
  const double level = -kLevel * left.slope;
  std::optional<Trial> right;
  Trial trial{.step = longest < kInfinity ? longest : 1};
  for (int count = 1, turn = 0;; ++count) {
    const std::vector<double> point = moved(x, trial.step, direction);
    const Status status = find(point, trial.tangent);
    if (status != Status::kOptimal) return status;
    trial.slope = dot(trial.tangent.gradient, direction);
    const double value = trial.tangent.at(point);
    const bool is_kink =
        right && turn % 2 == 0 && value - left.tangent.at(point) <= kKinkError * std::abs(value);
    (trial.slope < 0 ? left : right.emplace()) = trial;

    const bool is_smooth_end = std::abs(trial.slope) <= level || left.step == longest;
    if (is_smooth_end || is_kink || count == kMostTrials) {
      step = trial.step;
      x = point;
      tangent = is_smooth_end || !right ? trial.tangent : level_between(left, *right);
      return Status::kOptimal;
    }
    if (!right) {
      trial.step *= 4;
      continue;
    }
    const double rise = right->slope - left.slope;
    trial.step = ++turn % 2 == 1 ? left.step - left.slope / rise * (right->step - left.step)
                                 : (left.tangent.at(x) - right->tangent.at(x)) / rise;
    trial.step = std::clamp(trial.step, left.step, right->step);
  }
}

}  // namespace lshaped::stochastic
