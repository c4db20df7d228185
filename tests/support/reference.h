#pragma once

#include <gtest/gtest.h>

#include "lshaped/lp/solve.h"
#include "lshaped/stochastic/solve.h"
#include "tests/support/lp_certificate.h"

namespace lshaped::stochastic {

// The answer of the extensive form, which its certificate proves.
class Reference {
 public:
  explicit Reference(const Program& program)
      : model_(extensive_form(program)), solution_(lp::solve(model_)) {
    EXPECT_TRUE(testing::is_certified(model_, solution_));
  }

  [[nodiscard]] Status status() const { return solution_.status; }
  [[nodiscard]] double optimum() const { return solution_.objective; }

  [[nodiscard]] ::testing::AssertionResult agrees_with(const Result& result) const {
    if (result.status != status()) {
      return ::testing::AssertionFailure()
             << to_string(result.status) << ", not " << to_string(status());
    }
    if (status() != Status::kOptimal) return ::testing::AssertionSuccess();
    const double optimum = solution_.objective;
    const double tolerance = 1e-6 * std::max(1.0, std::abs(optimum));
    const double attained = value_of(result.solution);
    if (std::abs(result.objective - optimum) <= tolerance &&
        std::abs(attained - result.objective) <= tolerance &&
        result.lower_bound <= optimum + 0.1 * tolerance &&
        result.upper_bound >= optimum - 0.1 * tolerance) {
      return ::testing::AssertionSuccess();
    }
    return ::testing::AssertionFailure()
           << "optimum " << optimum << ", objective " << result.objective << ", attained "
           << attained << ", bounds " << result.lower_bound << " and " << result.upper_bound;
  }

 private:
  // The extensive form's optimum with the first stage held at a point, to within rounding.
  [[nodiscard]] double value_of(std::span<const double> point) const {
    lp::Model fixed = model_;
    for (std::size_t j = 0; j < point.size(); ++j) {
      fixed.column_lower[j] = std::max(fixed.column_lower[j], point[j] - 1e-10);
      fixed.column_upper[j] = std::min(fixed.column_upper[j], point[j] + 1e-10);
    }
    return lp::solve(fixed).objective;
  }

  lp::Model model_;
  lp::Solution solution_;
};

}  // namespace lshaped::stochastic
