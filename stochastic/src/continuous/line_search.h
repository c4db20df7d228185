#pragma once

#include <functional>
#include <span>
#include <vector>

#include "lshaped/lp/internal/kkt.h"
#include "lshaped/lp/status.h"

namespace lshaped::stochastic {

using lp::dot;

inline std::vector<double> moved(std::vector<double> x, double step,
                                 std::span<const double> direction) {
  for (std::size_t j = 0; j < x.size(); ++j) x[j] += step * direction[j];
  return x;
}

// A linear function that is nowhere above a convex one.
struct Tangent {
  double constant = 0;
  std::vector<double> gradient;

  [[nodiscard]] double at(std::span<const double> x) const { return constant + dot(gradient, x); }
};

// Finds the function's tangent at a point. Any status but kOptimal ends the search.
using TangentFinder = std::function<Status(const std::vector<double>& x, Tangent& tangent)>;

// Moves x, and the tangent there, to the least of the function along a direction. The step is at
// most `longest`. At a kink the new tangent is the one that has no slope along the line.
Status search_line(const TangentFinder& find, std::span<const double> direction, double longest,
                   std::vector<double>& x, Tangent& tangent, double& step);

}  // namespace lshaped::stochastic
