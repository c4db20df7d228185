#pragma once

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <string>
#include <vector>

#include "lshaped/decomposition/options.h"
#include "lshaped/lp/simplex.h"
#include "tests/support/lp_certificate.h"
#include "tests/support/random_lp.h"
#include "tests/support/seeds.h"

namespace lshaped::testing {

// An LP in which up to `most` columns are integer, within [−3, 3]. Halved entries and costs keep
// the data from being all integer.
inline lp::Model random_mip(Dice& dice, int most = 4) {
  const int rows = dice.between(1, 6);
  lp::Model model = random_lp(dice, rows, dice.between(1, 7), 65);
  const bool halves = dice.percent(50);
  for (lp::Entry& entry : model.matrix.entries) entry.value /= halves && dice.percent(20) ? 2 : 1;
  for (int j = 0; j < model.columns() && std::ssize(model.integer_columns) < most; ++j) {
    if (j > 0 && dice.percent(30)) continue;
    model.integer_columns.push_back(j);
    const bool is_binary = dice.percent(25);
    model.column_lower[j] = is_binary ? 0 : std::max(model.column_lower[j], halves ? -2.5 : -3);
    model.column_upper[j] = is_binary ? 1 : std::min(model.column_upper[j], 3.0);
    model.cost[j] = dice.between(-6, 6) / (halves ? 2.0 : 1.0);
  }
  return model;
}

// The answer to an integer program, from an LP at each integer point within its finite bounds.
// Each LP is certified, and points are passed over only where one proves that they are no better.
class Enumeration {
 public:
  explicit Enumeration(const lp::Model& model)
      : model_(model), sign_(model.sense == lp::Sense::kMaximize ? -1 : 1) {
    lp::Model relaxed = model;
    relaxed.integer_columns.clear();
    lp::Simplex simplex(relaxed);
    visit(simplex, relaxed, 0);
  }

  [[nodiscard]] double optimum() const { return sign_ * loss_; }
  [[nodiscard]] Status status() const {
    if (std::isfinite(loss_)) return Status::kOptimal;
    return loss_ > 0 ? Status::kInfeasible : Status::kUnbounded;
  }

  // Whether the bounds hold, and the solution is feasible with the objective that is claimed.
  // Columns that the solution leaves out take their best values.
  [[nodiscard]] ::testing::AssertionResult admits(const decomposition::Result& result) const {
    const double tolerance = 2e-6 * std::max(1.0, std::isfinite(loss_) ? std::abs(loss_) : 0);
    if (!(result.lower_bound <= optimum() + tolerance &&
          optimum() - tolerance <= result.upper_bound)) {
      return ::testing::AssertionFailure()
             << optimum() << " is outside " << result.lower_bound << ", " << result.upper_bound;
    }
    if (status() == Status::kUnbounded) return ::testing::AssertionSuccess();
    const double attained = result.solution.empty() ? sign_ * kInfinity : value_of(result.solution);
    if (attained == result.objective || std::abs(attained - result.objective) <= 10 * tolerance)
      return ::testing::AssertionSuccess();
    return ::testing::AssertionFailure()
           << "it attains " << attained << ", not " << result.objective;
  }

  [[nodiscard]] ::testing::AssertionResult agrees_with(const decomposition::Result& result) const {
    if (result.status != status()) {
      return ::testing::AssertionFailure()
             << to_string(result.status) << ", not " << to_string(status());
    }
    if (status() == Status::kOptimal &&
        std::abs(result.objective - optimum()) > 2e-6 * std::max(1.0, std::abs(loss_))) {
      return ::testing::AssertionFailure() << result.objective << ", not " << optimum();
    }
    return admits(result);
  }

 private:
  // `node` is the LP that the simplex holds, with the first `depth` integer columns fixed.
  void visit(lp::Simplex& simplex, lp::Model& node, std::size_t depth) {
    simplex.solve();
    const lp::Solution solution = simplex.solution();
    ASSERT_TRUE(is_certified(node, solution));
    const double least =
        solution.status == Status::kUnbounded ? -kInfinity : sign_ * solution.objective;
    if (solution.status == Status::kInfeasible || least >= loss_) return;
    if (depth == model_.integer_columns.size()) {
      loss_ = least;
      return;
    }
    const int j = model_.integer_columns[depth];
    const auto confine = [&](double lower, double upper) {
      node.column_lower[j] = lower;
      node.column_upper[j] = upper;
      simplex.set_column_bounds(j, lower, upper);
    };
    for (int k = static_cast<int>(std::ceil(model_.column_lower[j])); k <= model_.column_upper[j];
         ++k) {
      confine(k, k);
      visit(simplex, node, depth + 1);
    }
    confine(model_.column_lower[j], model_.column_upper[j]);
  }

  [[nodiscard]] double value_of(const std::vector<double>& x) const {
    lp::Model fixed = model_;
    for (int j = 0; j < std::ssize(x); ++j) {
      const bool is_integer = std::ranges::binary_search(model_.integer_columns, j);
      const double slack = is_integer ? 0 : 1e-7;
      fixed.column_lower[j] = std::max(fixed.column_lower[j], x[j] - slack);
      fixed.column_upper[j] = std::min(fixed.column_upper[j], x[j] + slack);
    }
    return Enumeration(fixed).optimum();
  }

  lp::Model model_;
  double sign_;
  double loss_ = kInfinity;
};

}  // namespace lshaped::testing
