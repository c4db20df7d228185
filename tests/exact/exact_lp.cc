#include "tests/exact/exact_lp.h"

#include <gmpxx.h>

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>
#include <vector>

namespace lshaped::testing {
namespace {

using Rational = mpq_class;
using Bound = std::optional<Rational>;

Bound bound_of(double bound) { return std::isfinite(bound) ? Bound(bound) : std::nullopt; }

// The primal method with bounds, on a full tableau, by Bland's rule. Phase I minimises the sum of
// the violations. Row i says that basic_[i] = rows_[i] · the nonbasic variables.
class ExactSimplex {
 public:
  explicit ExactSimplex(const lp::Model& model)
      : variables_(model.columns() + model.rows()),
        sign_(model.sense == lp::Sense::kMaximize ? -1 : 1),
        constant_(model.constant),
        rows_(model.rows(), std::vector<Rational>(variables_)),
        costs_(variables_),
        values_(variables_) {
    const int n = model.columns();
    for (int j = 0; j < n; ++j) {
      costs_[j] = sign_ * model.cost[j];
      lower_.push_back(bound_of(model.column_lower[j]));
      upper_.push_back(bound_of(model.column_upper[j]));
      values_[j] = lower_[j].value_or(upper_[j].value_or(0));
      for (const auto [i, value] : model.matrix.column(j)) {
        rows_[i][j] = value;
        values_[n + i] += rows_[i][j] * values_[j];
      }
    }
    for (int i = 0; i < model.rows(); ++i) {
      lower_.push_back(bound_of(model.row_lower[i]));
      upper_.push_back(bound_of(model.row_upper[i]));
      basic_.push_back(n + i);
    }
  }

  ExactAnswer solve() {
    for (int j = 0; j < variables_; ++j) {
      if (lower_[j] && upper_[j] && lower_[j] > upper_[j]) return {Status::kInfeasible};
    }
    while (true) {
      std::vector<Rational> violations(variables_);
      bool is_feasible = true;
      for (const int j : basic_) {
        violations[j] = side_of(j);
        is_feasible = is_feasible && side_of(j) == 0;
      }
      const auto [entering, way] = price(is_feasible ? costs_ : violations);
      if (way == 0) return is_feasible ? optimum() : ExactAnswer{Status::kInfeasible};
      if (!move(entering, way)) return {Status::kUnbounded};
    }
  }

 private:
  // −1 below its bounds, 1 above them, and else 0.
  [[nodiscard]] int side_of(int j) const {
    if (lower_[j] && lower_[j] > values_[j]) return -1;
    return upper_[j] && upper_[j] < values_[j] ? 1 : 0;
  }

  [[nodiscard]] std::pair<int, int> price(const std::vector<Rational>& costs) const {
    for (int j = 0; j < variables_; ++j) {
      if (std::ranges::count(basic_, j) > 0) continue;
      Rational rate = costs[j];
      for (std::size_t i = 0; i < basic_.size(); ++i) {
        if (rows_[i][j] != 0) rate += costs[basic_[i]] * rows_[i][j];
      }
      if (rate != 0 && (rate < 0 ? upper_[j] : lower_[j]) != values_[j]) return {j, -sgn(rate)};
    }
    return {0, 0};
  }

  // How far a variable goes in a direction before it meets a bound.
  [[nodiscard]] Bound room(int j, int way) const {
    if (way == 0 || side_of(j) == way) return std::nullopt;
    const Bound& bound = (way > 0) == (side_of(j) == 0) ? upper_[j] : lower_[j];
    return bound ? Bound(abs(*bound - values_[j])) : std::nullopt;
  }

  bool move(int entering, int way) {
    Bound step = room(entering, way);
    int leaving = -1;
    for (int i = 0; i < std::ssize(basic_); ++i) {
      const Bound own = room(basic_[i], way * sgn(rows_[i][entering]));
      if (!own) continue;
      const Rational ratio = *own / abs(rows_[i][entering]);
      if (step &&
          (ratio > *step || (ratio == *step && (leaving < 0 || basic_[leaving] < basic_[i]))))
        continue;
      step = ratio;
      leaving = i;
    }
    if (!step) return false;
    values_[entering] += way * *step;
    for (std::size_t i = 0; i < basic_.size(); ++i)
      values_[basic_[i]] += way * *step * rows_[i][entering];
    if (leaving >= 0) pivot(leaving, entering);
    return true;
  }

  void pivot(int leaving, int entering) {
    std::vector<Rational>& row = rows_[leaving];
    const Rational factor = -1 / std::exchange(row[entering], 0);
    row[std::exchange(basic_[leaving], entering)] = -1;
    for (Rational& entry : row) entry *= factor;
    for (std::vector<Rational>& other : rows_) {
      const Rational multiple = std::exchange(other[entering], 0);
      for (int j = 0; multiple != 0 && j < variables_; ++j) {
        if (row[j] != 0) other[j] += multiple * row[j];
      }
    }
  }

  [[nodiscard]] ExactAnswer optimum() const {
    Rational sum = constant_;
    for (int j = 0; j < variables_; ++j) sum += sign_ * costs_[j] * values_[j];
    return {Status::kOptimal, sum.get_d()};
  }

  int variables_;
  int sign_;
  double constant_;
  std::vector<std::vector<Rational>> rows_;
  std::vector<Rational> costs_;
  std::vector<Rational> values_;
  std::vector<Bound> lower_;
  std::vector<Bound> upper_;
  std::vector<int> basic_;
};

}  // namespace

ExactAnswer solve_exactly(const lp::Model& model) {
  if (model.integer_columns.empty()) return ExactSimplex(model).solve();
  lp::Model fixed = model;
  const int j = fixed.integer_columns.back();
  fixed.integer_columns.pop_back();
  const double sign = model.sense == lp::Sense::kMaximize ? -1 : 1;
  ExactAnswer best{Status::kInfeasible};
  for (auto k = std::lround(std::ceil(model.column_lower[j]));
       static_cast<double>(k) <= model.column_upper[j]; ++k) {
    fixed.column_lower[j] = fixed.column_upper[j] = static_cast<double>(k);
    const ExactAnswer one = solve_exactly(fixed);
    if (one.status == Status::kUnbounded) return one;
    if (one.status == Status::kOptimal &&
        (best.status == Status::kInfeasible || sign * one.objective < sign * best.objective))
      best = one;
  }
  return best;
}

}  // namespace lshaped::testing
