#pragma once

#include <cmath>
#include <vector>

#include "lp/src/kkt.h"
#include "lshaped/decomposition/oracle.h"

namespace lshaped::decomposition {

// A rate along a normalized ray that is below this, relative to its terms, is none.
inline constexpr double kFlatRay = 1e-9;

// The same direction, with 1 as its largest magnitude.
inline std::vector<double> normalized(std::vector<double> ray) {
  const double length = lp::largest_magnitude(ray);
  for (double& step : ray) step /= length > 0 ? length : 1;
  return ray;
}

// Step 2′ of Van Slyke and Wets (1969): whether the objective falls without end along a normalized
// ray, given the rate of its linear part and what the oracle says of the rest. That may itself be
// what is left of terms of the size `hidden`.
inline bool falls(double rate, const Answer& answer, double hidden = 0) {
  return answer.status == Status::kUnbounded ||
         (answer.status == Status::kOptimal &&
          rate + answer.value < -kFlatRay * (hidden + std::abs(rate) + std::abs(answer.value)));
}

}  // namespace lshaped::decomposition
