#include "stochastic/src/sampling/appraise.h"

#include <cmath>
#include <numeric>

#include "stochastic/src/continuous/law.h"

namespace lshaped::stochastic {

std::pair<double, double> moments_of(std::span<const double> values) {
  const auto count = static_cast<double>(values.size());
  const double mean = std::accumulate(values.begin(), values.end(), 0.0) / count;
  if (std::isinf(mean)) return {mean, kInfinity};
  double squares = 0;
  for (const double value : values) squares += (value - mean) * (value - mean);
  return {mean, std::sqrt(squares / (count - 1))};
}

Interval interval_of(std::span<const double> values) {
  constexpr double kRisk = 0.05;  // That an interval misses.
  if (values.size() < 2) return {values.empty() ? kInfinity : values.front(), kInfinity};
  const auto count = static_cast<double>(values.size());
  const auto [mean, deviation] = moments_of(values);
  // With ν degrees of freedom, t² / (ν + t²) has a beta distribution.
  const double share = quantile_of({Law::Kind::kBeta, 0.5, (count - 1) / 2}, 1 - kRisk);
  return {mean, deviation * std::sqrt(share / (1 - share) * (count - 1) / count)};
}

Interval operator-(const Interval& a, const Interval& b) {
  return {a.mean - b.mean, std::hypot(a.half_width, b.half_width)};
}

}  // namespace lshaped::stochastic
