#include "lshaped/stochastic/pos_w.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <string>

#include "lshaped/lp/analysis.h"
#include "lshaped/lp/error.h"
#include "lshaped/lp/internal/kkt.h"
#include "lshaped/lp/internal/requirements.h"

namespace lshaped::stochastic {
namespace {

constexpr double kZero = 1e-9;  // Relative to the numbers beside it.

// Its right-hand side is the sum of the columns, which is inside pos W.
lp::Model standard_form(const lp::SparseMatrix& w, std::span<const double> q) {
  lp::require_size("q", q.size(), w.columns());
  lp::Model model{.cost = {q.begin(), q.end()},
                  .column_lower = std::vector(q.size(), 0.0),
                  .column_upper = std::vector(q.size(), kInfinity),
                  .row_lower = std::vector(std::max(w.rows, 0), 0.0),
                  .row_upper = std::vector(std::max(w.rows, 0), 0.0),
                  .matrix = w};
  lp::validate(model);
  for (const auto [i, value] : w.entries) model.row_upper[i] = model.row_lower[i] += value;
  return model;
}

// Walks from basis to basis by dual pivots. The k-th column of `order_` costs εᵏ more than q says,
// so that each face has one neighbour, however many ties q has.
class Walk {
 public:
  explicit Walk(const lp::Model& model) : simplex_(model), order_(model.columns()) {
    if (simplex_.solve() != Status::kOptimal)
      throw Error("pos W has no decomposition: the second stage has no optimum");
    for (int row = simplex_.columns(); row < std::ssize(simplex_.basis()); ++row) {
      if (is_basic(row)) replace_row_variable(row);
    }
    // With the nonbasic columns first, this basis is optimal under the perturbed costs too.
    std::iota(order_.begin(), order_.end(), 0);
    std::stable_partition(order_.begin(), order_.end(), [&](int j) { return !is_basic(j); });
  }

  [[nodiscard]] std::vector<int> columns() const {
    std::vector<int> basic(simplex_.basic_variables().begin(), simplex_.basic_variables().end());
    std::ranges::sort(basic);
    return basic;
  }

  [[nodiscard]] std::vector<double> duals() const {
    std::vector<double> duals(simplex_.rows());
    simplex_.get_reduced_costs(simplex_.columns(), duals);
    return duals;
  }

  void go_to(std::span<const int> columns) {
    lp::Basis basis(simplex_.basis().size(), lp::State::kAtLower);
    for (const int j : columns) basis[j] = lp::State::kBasic;
    simplex_.set_basis(basis);
    if (simplex_.basis() != basis) throw Error("W has a basis that is too close to singular");
  }

  // The dual ratio test on a basic variable's row, times `sign`. Returns −1 if none can enter.
  [[nodiscard]] int entering(int leaving, double sign = 1) const {
    const std::vector<double> row = lp::tableau_row(simplex_, position_of(leaving));
    const double largest = lp::largest_magnitude(row);
    int best = -1;
    std::vector<double> least;
    for (int j = 0; j < simplex_.columns(); ++j) {
      if (is_basic(j) || sign * row[j] >= -kZero * largest) continue;
      std::vector<double> ratios = perturbed_reduced_cost(j);
      for (double& ratio : ratios) ratio /= std::abs(row[j]);
      if (best >= 0 && !std::ranges::lexicographical_compare(ratios, least, is_less)) continue;
      best = j;
      least = std::move(ratios);
    }
    return best;
  }

 private:
  static bool is_less(double a, double b) { return a < b - kZero * std::max(1.0, std::abs(b)); }

  [[nodiscard]] bool is_basic(int j) const { return simplex_.basis()[j] == lp::State::kBasic; }
  [[nodiscard]] int position_of(int j) const {
    const std::span<const int> basic = simplex_.basic_variables();
    return static_cast<int>(std::ranges::find(basic, j) - basic.begin());
  }

  // Its coefficients of 1, ε, ε², ...
  [[nodiscard]] std::vector<double> perturbed_reduced_cost(int j) const {
    const std::vector<double> column = lp::tableau_column(simplex_, j);
    std::vector<double> terms = {simplex_.reduced_cost(j)};
    for (const int k : order_)
      terms.push_back(is_basic(k) ? -column[position_of(k)] : static_cast<double>(k == j));
    return terms;
  }

  void replace_row_variable(int row) {
    int column = entering(row);
    if (column < 0) column = entering(row, -1);
    if (column < 0) throw Error("the rows of W are dependent");
    simplex_.pivot(column, row);
  }

  lp::Simplex simplex_;
  std::vector<int> order_;
};

}  // namespace

std::vector<BasisCone> decompose_pos_w(const lp::SparseMatrix& w, std::span<const double> q,
                                       int most) {
  Walk walk(standard_form(w, q));
  std::vector<BasisCone> cones;
  std::map<std::vector<int>, int> numbers;
  const auto number_of = [&](const std::vector<int>& columns) {
    const auto [known, is_new] = numbers.emplace(columns, std::ssize(cones));
    if (is_new) cones.push_back({columns});
    if (std::ssize(cones) > most)
      throw Error("pos W has more than " + std::to_string(most) + " cones");
    return known->second;
  };
  number_of(walk.columns());
  std::size_t next = 0;
  while (next < cones.size()) {
    BasisCone cone = cones[next];
    walk.go_to(cone.columns);
    cone.duals = walk.duals();
    for (const int leaving : cone.columns) {
      const int entering = walk.entering(leaving);
      std::vector<int> beyond = cone.columns;
      std::ranges::replace(beyond, leaving, entering);
      std::ranges::sort(beyond);
      cone.neighbours.push_back(entering < 0 ? -1 : number_of(beyond));
    }
    cones[next++] = std::move(cone);
  }
  return cones;
}

}  // namespace lshaped::stochastic
