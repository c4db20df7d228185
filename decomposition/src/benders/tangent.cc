#include "decomposition/src/benders/subproblem_oracle.h"

#include <cmath>
#include <numeric>

#include "lshaped/lp/error.h"
#include "lshaped/lp/internal/kkt.h"

namespace lshaped::decomposition {

Tangent::Tangent(const ConvexFunction& function, std::span<const double> y) {
  if (!function) return;
  gradient_.assign(y.size(), 0.0);
  value_ = function(y, gradient_);
  constant_ = value_ - std::inner_product(y.begin(), y.end(), gradient_.begin(), 0.0);
  if (!std::isfinite(constant_))
    throw Error("a convex function or its gradient is not finite within the bounds of y");
}

void Tangent::add_to(Cut& cut, double weight) const {
  if (gradient_.empty() || weight == 0) return;
  cut.constant += weight * constant_;
  std::vector<double> slope = gradient_;
  for (double& element : slope) element *= weight;
  for (const auto [j, value] : cut.slope) slope[j] += value;
  cut.slope = lp::nonzeros(slope);
}

}  // namespace lshaped::decomposition
