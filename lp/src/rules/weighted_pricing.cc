#include "lp/src/rules/weighted_pricing.h"

#include <algorithm>

namespace lshaped::lp {
namespace {

constexpr double kLeastWeight = 1e-4;  // Cancellation must not make an edge look very short.
constexpr double kDevexError = 9;  // A framework is renewed when a weight is off by this factor.

double square(double x) { return x * x; }

}  // namespace

int WeightedPricing::choose(const View& /*view*/, std::span<const Candidate> candidates) {
  // Searching a very long list would cost more than a hypersparse iteration, so take turns.
  constexpr std::size_t kLongList = 1000;
  if (candidates.size() > kLongList) {
    const std::size_t length = std::max(kLongList, candidates.size() / 32);
    if (next_ >= candidates.size()) next_ = 0;
    candidates = candidates.subspan(std::min(next_, candidates.size() - length), length);
    next_ += length;
  }
  int best = candidates.front().variable;
  double best_merit = 0;
  for (const auto [j, violation] : candidates) {
    if (square(violation) <= best_merit * weights_[j]) continue;
    best_merit = square(violation) / weights_[j];
    best = j;
  }
  return best;
}

void WeightedPricing::renumber(const View& view, std::span<const int> former) {
  std::vector<double> weights(former.size(), 1.0);
  for (std::size_t j = 0; j < former.size(); ++j) {
    if (former[j] >= 0) weights[j] = weights_[former[j]];
  }
  weights_ = std::move(weights);
  reset(view);
}

void WeightedPricing::set_reference(const View& view, bool basic) {
  const std::span<const State> states = view.states();
  weights_.assign(states.size(), 1.0);
  reference_.resize(states.size());
  for (std::size_t j = 0; j < states.size(); ++j) {
    reference_[j] = (states[j] == State::kBasic) == basic ? 1 : 0;
  }
}

void DualSteepestEdge::reset(const View& view) { weights_.resize(view.matrix().columns(), 1.0); }

bool DualSteepestEdge::confirm(const View& /*view*/, int variable, const SparseVector& edge) {
  const double estimate = weights_[variable];
  weights_[variable] = edge.squared_norm();
  return !(estimate < 0.25 * weights_[variable]);
}

void DualSteepestEdge::update(const View& view, const Pivot& pivot) {
  if (products_.size() != view.matrix().rows) products_.resize(view.matrix().rows);
  products_.assign(pivot.inverse_row);
  view.solve(products_);
  update_weights(view.basic_variables(), pivot.entering, pivot.leaving, pivot.position,
                 pivot.column, products_.dense());
}

void DualSteepestEdge::update_weights(std::span<const int> basic, int entering, int leaving,
                                      int position, const SparseVector& column,
                                      std::span<const double> products) {
  const double inverse_pivot = 1 / column[position];
  const double leaving_weight = weights_[leaving];
  const double weight = leaving_weight * square(inverse_pivot);
  for (const int i : column.nonzeros()) {
    const double entry = column[i];
    double& other = weights_[basic[i]];
    other =
        std::max(kLeastWeight, other + entry * (entry * weight - 2 * inverse_pivot * products[i]));
  }
  weights_[entering] = std::max(kLeastWeight, weight);
  weights_[leaving] = leaving_weight;
}

void DualDevex::update(const View& view, const Pivot& pivot) {
  double weight = reference_[pivot.leaving];
  for (const int j : pivot.row.nonzeros()) weight += reference_[j] * square(pivot.row[j]);
  weight = std::max(weight, 1.0);
  if (weights_[pivot.leaving] > kDevexError * weight) {
    reset(view);
    std::swap(reference_[pivot.entering], reference_[pivot.leaving]);
    return;
  }
  const std::span<const int> basic = view.basic_variables();
  weight /= square(pivot.column[pivot.position]);
  for (const int i : pivot.column.nonzeros()) {
    weights_[basic[i]] = std::max(weights_[basic[i]], weight * square(pivot.column[i]));
  }
  weights_[pivot.entering] = std::max(weight, 1.0);
}

void PrimalSteepestEdge::reset(const View& view) {
  const SparseMatrix& matrix = view.matrix();
  products_.resize(matrix.rows);
  set_reference(view, false);
  const int n = matrix.columns() - matrix.rows;
  if (std::ranges::any_of(view.basic_variables(), [n](int j) { return j < n; })) return;
  std::ranges::fill(reference_, 1.0);
  for (int j = 0; j < n; ++j) {
    for (const Entry& entry : matrix.column(j)) weights_[j] += square(entry.value);
  }
}

void PrimalSteepestEdge::update(const View& view, const Pivot& pivot) {
  const std::span<const int> basic = view.basic_variables();
  products_.clear();
  for (const int i : pivot.column.nonzeros()) {
    if (reference_[basic[i]] != 0) products_.insert(i, pivot.column[i]);
  }
  const double weight = reference_[pivot.entering] + products_.squared_norm();
  view.solve_transposed(products_);

  const SparseMatrix& matrix = view.matrix();
  const double inverse_pivot = 1 / pivot.column[pivot.position];
  for (const int j : pivot.row.nonzeros()) {
    double product = 0;  // Of this edge with the entering one.
    for (const auto [i, value] : matrix.column(j)) product += value * products_[i];
    const double ratio = pivot.row[j] * inverse_pivot;
    const double least = reference_[j] + reference_[pivot.entering] * square(ratio);
    weights_[j] =
        std::max({weights_[j] + ratio * (ratio * weight - 2 * product), least, kLeastWeight});
  }
  weights_[pivot.leaving] = std::max(weight * square(inverse_pivot), kLeastWeight);
}

void PrimalDevex::update(const View& view, const Pivot& pivot) {
  const std::span<const int> basic = view.basic_variables();
  double weight = reference_[pivot.entering];
  for (const int i : pivot.column.nonzeros())
    weight += reference_[basic[i]] * square(pivot.column[i]);
  weight = std::max(weight, 1.0);
  if (weights_[pivot.entering] > kDevexError * weight) {
    reset(view);
    std::swap(reference_[pivot.entering], reference_[pivot.leaving]);
    return;
  }
  weight /= square(pivot.column[pivot.position]);
  for (const int j : pivot.row.nonzeros()) {
    weights_[j] = std::max(weights_[j], weight * square(pivot.row[j]));
  }
  weights_[pivot.leaving] = std::max(weight, 1.0);
}

}  // namespace lshaped::lp
