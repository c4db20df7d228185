#pragma once

#include <span>
#include <vector>

#include "lshaped/decomposition/benders.h"
#include "lshaped/decomposition/oracle.h"

namespace lshaped::decomposition {

// A convex function's tangent at y. It lies below the function, so a cut stays valid when it takes
// the function's place: that is Kelley's cutting plane, Benders's §6(b).
class Tangent {
 public:
  // No function is zero. Throws an Error if the value or the gradient is not finite.
  Tangent(const ConvexFunction& function, std::span<const double> y);

  [[nodiscard]] double value() const { return value_; }
  // cut ← cut + weight · tangent
  void add_to(Cut& cut, double weight) const;

 private:
  double value_ = 0;
  double constant_ = 0;
  std::vector<double> gradient_;
};

}  // namespace lshaped::decomposition
