#include "stochastic/src/recourse/pass.h"

#include <algorithm>
#include <cmath>

#include "lshaped/base/internal/tolerances.h"

namespace lshaped::stochastic {

void Pass::aim(const TwoStage& problem, const decomposition::Linking& linking,
               std::span<const double> x, bool is_direction) {
  ++number;
  linking.shift(x, shift);
  weights.clear();
  for (const auto [row, column] : problem.coordinates)
    weights.push_back(column >= 0 ? -x[column] : is_direction ? 0 : 1);
  weights_vary = problem.has_random_technology();
  anchor.assign(x.begin(), x.end());
  anchor_shift = shift;
  if (!is_direction) return;
  std::ranges::fill(anchor, 0.0);
  std::ranges::fill(anchor_shift, 0.0);
}

Tally::Tally(const TwoStage& problem) : problem_(problem), duals_(problem.stages.second.rows()) {
  for (int c = 0; c < std::ssize(problem.coordinates); ++c) {
    if (problem.coordinates[c].column >= 0) technology_coordinates_.push_back(c);
  }
  std::ranges::stable_sort(technology_coordinates_, {},
                           [&](int c) { return problem.coordinates[c].column; });
  technology_slopes_.resize(technology_coordinates_.size());
}

void Tally::clear() {
  status_ = Status::kOptimal;
  is_exact_ = true;
  value_ = 0;
  std::ranges::fill(duals_, 0.0);
  std::ranges::fill(technology_slopes_, 0.0);
}

void Tally::add(double probability, double value, std::span<const double> duals,
                std::span<const double> coordinates) {
  value_ += probability * value;
  for (std::size_t i = 0; i < duals_.size(); ++i) duals_[i] += probability * duals[i];
  for (std::size_t k = 0; k < technology_slopes_.size(); ++k) {
    const int c = technology_coordinates_[k];
    technology_slopes_[k] -= probability * duals[problem_.coordinates[c].row] * coordinates[c];
  }
}

bool Tally::add(const Scenario& scenario, const decomposition::Support& support) {
  if (support.status == Status::kOptimal) {
    is_exact_ = is_exact_ && support.is_tight;
    add(scenario.probability, support.value, support.duals, scenario.coordinates);
    return true;
  }
  // The rest must still be feasible. A scenario that cannot happen only has to be feasible.
  if (support.status == Status::kUnbounded) {
    if (scenario.probability > 0) status_ = Status::kUnbounded;
    return true;
  }
  clear();
  status_ = support.status;
  if (status_ == Status::kInfeasible) {
    add(1, support.value, support.duals, scenario.coordinates);
    infeasible_ = scenario;
  }
  return false;
}

decomposition::Cut Tally::cut(int group, const decomposition::Linking& linking,
                              const Pass& pass) const {
  if (status_ == Status::kInfeasible) group = decomposition::Cut::kFeasibility;
  decomposition::Cut result = linking.cut(group, value_, duals_, pass.anchor_shift);
  if (technology_slopes_.empty()) return result;
  decomposition::Cut random_part;
  for (std::size_t k = 0; k < technology_slopes_.size(); ++k) {
    const int column = problem_.coordinates[technology_coordinates_[k]].column;
    random_part.slope.push_back({column, technology_slopes_[k]});
    random_part.constant -= technology_slopes_[k] * pass.anchor[column];
  }
  accumulate(result, random_part);
  return result;
}

void accumulate(decomposition::Cut& cut, const decomposition::Cut& other) {
  const auto is_sorted = [](const auto& slope) {
    return std::ranges::is_sorted(slope, {}, &lp::Entry::index);
  };
  const bool are_sorted = is_sorted(cut.slope) && is_sorted(other.slope);
  std::vector<lp::Entry> terms = std::move(cut.slope);
  const auto middle = terms.insert(terms.end(), other.slope.begin(), other.slope.end());
  if (are_sorted) {
    std::ranges::inplace_merge(terms, middle, {}, &lp::Entry::index);
  } else {
    std::ranges::stable_sort(terms, {}, &lp::Entry::index);
  }
  cut.constant += other.constant;
  cut.slope.clear();
  for (auto term = terms.begin(); term != terms.end();) {
    lp::Entry sum{term->index, 0};
    double magnitude = 0;
    for (; term != terms.end() && term->index == sum.index; ++term) {
      sum.value += term->value;
      magnitude += std::abs(term->value);
    }
    if (std::abs(sum.value) > kCancelled * magnitude) cut.slope.push_back(sum);
  }
}

}  // namespace lshaped::stochastic
