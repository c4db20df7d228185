#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "stochastic/src/sampling/appraise.h"
#include "stochastic/src/sddp/future.h"

namespace lshaped::stochastic::sddp {

// When to stop on a graph whose paths cannot all be followed. Each rule looks at the last half of
// the paths so far.
class StoppingRules {
 public:
  StoppingRules(double gap, bool is_risk_neutral) : gap_(gap), is_risk_neutral_(is_risk_neutral) {}

  void add_path(double cost) { costs_.push_back(cost); }

  // Feasibility cuts on a cycle can go on for ever.
  [[nodiscard]] bool is_never_feasible(const Approximation& known) const {
    const std::span<const double> recent = last_half(known);
    return std::ssize(recent) >= kManyPaths &&
           2 * std::ranges::count(recent, kInfinity) > std::ssize(recent);
  }

  // The reason to stop, or null.
  [[nodiscard]] const char* reason(const Approximation& known) const {
    if (is_never_feasible(known)) return "most paths stay infeasible, and so may the problem";
    const std::span<const double> recent = last_half(known);
    const bool has_infeasible = std::ranges::count(recent, kInfinity) > 0;
    if (std::ssize(recent) < (has_infeasible ? kManyPaths : kLeastPaths)) return nullptr;
    const double allowed = absolute_gap(gap_, known.bound());
    const auto after_half =
        std::ranges::upper_bound(known.history, known.paths / 2, {}, &Milestone::paths);
    if (after_half != known.history.begin() && known.bound() - (after_half - 1)->bound <= allowed)
      return "the bound has stalled";
    const auto [mean, half_width] = interval_of(recent);
    if (is_risk_neutral_ && std::abs(mean - known.bound()) + half_width <= allowed)
      return "the cost of the paths is within the gap of the bound";
    return nullptr;
  }

 private:
  static constexpr int kLeastPaths = 100;
  static constexpr int kManyPaths = 1000;  // Where some are infeasible.

  [[nodiscard]] std::span<const double> last_half(const Approximation& known) const {
    return std::span(costs_).last(std::min(std::ssize(costs_), known.paths / 2));
  }

  double gap_;
  bool is_risk_neutral_;
  std::vector<double> costs_;
};

}  // namespace lshaped::stochastic::sddp
