#include "decomposition/src/benders/procedure.h"

#include <cmath>
#include <numeric>

#include "lshaped/base/internal/tolerances.h"
#include "lshaped/lp/internal/kkt.h"

namespace lshaped::decomposition {

std::optional<double> dual_objective(const lp::Model& subproblem, Multipliers& point,
                                     double tolerance) {
  const double scale = point.u0 > 0 ? point.u0 : lp::largest_magnitude(point.u);
  if (scale > 0) {
    point.u0 /= scale;
    for (double& element : point.u) element /= scale;
  }
  const double largest = lp::largest_magnitude(point.u);

  double sum = 0;
  for (int i = 0; i < subproblem.rows(); ++i) {
    double& u = point.u[i];
    if (std::abs(u) <= kRounding * largest) u = 0;
    const double limit = u > 0 ? subproblem.row_upper[i] : subproblem.row_lower[i];
    if (std::isfinite(limit)) {
      sum -= u * limit;
    } else {
      if (std::abs(u) > tolerance * (1 + largest)) return std::nullopt;
      u = 0;
    }
  }
  for (int j = 0; j < subproblem.columns(); ++j) {
    double d = point.u0 * subproblem.cost[j];  // Aᵀu − c u₀
    double size = std::abs(d);
    for (const auto [i, value] : subproblem.matrix.column(j)) {
      d += value * point.u[i];
      size += std::abs(value * point.u[i]);
    }
    const double bound = d > 0 ? subproblem.column_lower[j] : subproblem.column_upper[j];
    if (!std::isfinite(bound) && std::abs(d) > tolerance * (1 + size)) return std::nullopt;
    if (std::isfinite(bound) && std::abs(d) > kRounding * size) sum += d * bound;
  }
  return sum;
}

std::vector<Multipliers> split_ray(const lp::Model& subproblem, const Multipliers& ray,
                                   double zero) {
  std::vector<int> leaders(subproblem.rows());
  std::iota(leaders.begin(), leaders.end(), 0);
  const auto leader = [&](int i) {
    while (leaders[i] != i) i = leaders[i] = leaders[leaders[i]];
    return i;
  };
  for (int j = 0; j < subproblem.columns(); ++j) {
    int first = -1;
    for (const lp::Entry& entry : subproblem.matrix.column(j)) {
      if (std::abs(ray.u[entry.index]) <= zero) continue;
      if (first < 0) first = leader(entry.index);
      leaders[leader(entry.index)] = first;
    }
  }
  std::vector<Multipliers> parts;
  std::vector<int> places(subproblem.rows(), -1);
  for (int i = 0; i < subproblem.rows(); ++i) {
    if (std::abs(ray.u[i]) <= zero) continue;
    int& place = places[leader(i)];
    if (place < 0) {
      place = static_cast<int>(parts.size());
      parts.push_back({0, std::vector<double>(subproblem.rows(), 0.0)});
    }
    parts[place].u[i] = ray.u[i];
  }
  return parts;
}

}  // namespace lshaped::decomposition
