#pragma once

#include <span>

#include "lshaped/decomposition/oracle.h"

namespace lshaped::stochastic::nested {

// What a subtree says about a history, or about a direction in which a history moves.
struct Reply {
  // kUnbounded says that the program has a ray of descent, and nothing about its feasibility.
  Status status = Status::kOptimal;
  // The loss of some feasible policy for the subtree, or the rate at which that grows.
  double value = 0;
  // With kOptimal, a lower estimate of the best loss, which need not reach `value`.
  // With kInfeasible, a feasibility cut.
  decomposition::Cut cut;
};

inline double height(const decomposition::Cut& cut, std::span<const double> x) {
  double sum = cut.constant;
  for (const auto [j, slope] : cut.slope) sum += slope * x[j];
  return sum;
}

}  // namespace lshaped::stochastic::nested
