#include "decomposition/src/benders/cone.h"

#include <cmath>

#include "lp/src/analysis/variables.h"

namespace lshaped::decomposition {
namespace {

constexpr double kCancelled = 1e-12;  // A sum this far below its terms is zero.

}  // namespace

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
    if (std::isfinite(bound) && std::abs(d) > kCancelled * size) sum += d * bound;
  }
  return sum;
}

}  // namespace lshaped::decomposition
