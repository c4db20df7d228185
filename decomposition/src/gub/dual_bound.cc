#include "decomposition/src/gub/dual_bound.h"

#include <algorithm>
#include <cmath>

#include "lshaped/base/internal/tolerances.h"
#include "lshaped/lp/internal/kkt.h"

namespace lshaped::decomposition {

DualBound prove_bound(std::span<const double> costs, const Polyhedron& limits, const CutTable& cuts,
                      DualBound guess, std::span<const double> x, double tolerance) {
  DualBound bound{0, 0, std::move(guess.multipliers), std::move(guess.shares)};
  std::vector<double> reduced(costs.begin(), costs.end());
  std::vector<double> terms(costs.size());
  std::ranges::transform(costs, terms.begin(), [](double cost) { return std::abs(cost); });
  const auto add = [&](double term) {
    bound.value += term;
    bound.terms += std::abs(term);
  };
  const auto limit_for = [&](int variable, double multiplier) {
    return (multiplier > 0 ? limits.lower : limits.upper)[variable];
  };

  std::erase_if(bound.shares, [](const lp::Entry& share) { return share.value <= 0; });
  std::vector<double> totals(cuts.groups(), 0.0);
  for (const auto [cut, share] : bound.shares) totals[cuts.group(cut)] += share;
  for (auto& [cut, share] : bound.shares) {
    share /= totals[cuts.group(cut)];
    add(share * cuts.constant(cut));
    for (int j = 0; const double slope : cuts.slope(cut)) {
      reduced[j] += share * slope;
      terms[j++] += std::abs(share * slope);
    }
  }
  for (int variable = limits.columns; variable < limits.variables(); ++variable) {
    double& multiplier = bound.multipliers[variable];
    if (!std::isfinite(limit_for(variable, multiplier))) multiplier = 0;
    if (multiplier == 0) continue;
    add(multiplier * limit_for(variable, multiplier));
    for (const auto [j, entry] : limits.row(variable)) {
      reduced[j] -= multiplier * entry;
      terms[j] += std::abs(multiplier * entry);
    }
  }

  // The rounding of other columns' terms reaches a column through the multipliers.
  constexpr double kNoise = 1e-11;
  const double noise = std::min(tolerance, kNoise * lp::largest_magnitude(terms));
  for (int j = 0; j < limits.columns; ++j) {
    const bool is_zero = std::abs(reduced[j]) <= std::max(noise, kCancelled * terms[j]);
    add(reduced[j] * (is_zero ? x[j] : limit_for(j, reduced[j])));
    bound.multipliers[j] = is_zero ? 0 : reduced[j];
  }
  return bound;
}

}  // namespace lshaped::decomposition
