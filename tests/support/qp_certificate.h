#pragma once

#include <gtest/gtest.h>

#include <cmath>
#include <vector>

#include "lshaped/lp/quadratic.h"
#include "tests/support/lp_certificate.h"

namespace lshaped::testing {
namespace certificate {

inline std::vector<double> product(const lp::SparseMatrix& matrix, const std::vector<double>& x) {
  return times({.matrix = matrix}, x);
}

}  // namespace certificate

// A point is optimal for a convex objective if it is optimal for the tangent there.
inline ::testing::AssertionResult is_certified(const lp::QuadraticModel& model,
                                               const lp::Solution& solution) {
  lp::Model tangent = model.linear;
  if (solution.status == Status::kOptimal) {
    const std::vector<double> bend = certificate::product(model.hessian, solution.values);
    for (int j = 0; j < tangent.columns(); ++j) tangent.cost[j] += bend[j];
    tangent.constant -= certificate::dot(bend, solution.values) / 2;
  } else if (solution.status == Status::kUnbounded) {
    for (const double bend : certificate::product(model.hessian, solution.ray)) {
      if (std::abs(bend) > 1e-8) return ::testing::AssertionFailure() << "the ray is curved";
    }
  }
  return is_certified(tangent, solution);
}

}  // namespace lshaped::testing
