#include "stochastic/src/recourse/scenario_lp.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include "lshaped/base/internal/tolerances.h"

namespace lshaped::stochastic {
namespace {

// Of the largest entry in the pivot row.
constexpr double kLeastPivot = 1e-6;
// Of the largest reduced cost: how far the wrong way one may end up.
constexpr double kDualTolerance = 1e-11;
constexpr double kOrdinaryCost = 100;  // A larger one, such as a penalty, allows no more.

}  // namespace

bool dual_pivot(lp::Simplex& simplex, const lp::SparseMatrix& matrix, int leaving, bool to_upper) {
  const int n = simplex.columns();
  const int m = simplex.rows();
  const std::span<const int> basic = simplex.basic_variables();
  const auto position = std::ranges::find(basic, leaving);
  if (position == basic.end()) return false;
  std::vector<double> inverse_row(m, 0.0);
  inverse_row[position - basic.begin()] = to_upper ? 1 : -1;
  simplex.solve_basis_transposed(inverse_row);

  // Each nonbasic variable's reduced cost, signed to be feasible when positive, falls at a rate.
  std::vector<double> slacks(n + m);
  std::vector<double> rates(n + m, 0.0);
  simplex.get_reduced_costs(0, slacks);
  double largest_rate = 0;
  double largest_slack = 0;
  for (int j = 0; j < n + m; ++j) {
    const lp::State state = simplex.basis()[j];
    if (state == lp::State::kBasic || simplex.lower(j) == simplex.upper(j)) continue;
    double entry = j < n ? 0 : -inverse_row[j - n];
    for (const auto [i, value] : j < n ? matrix.column(j) : std::span<const lp::Entry>())
      entry += value * inverse_row[i];
    const double sign =
        state == lp::State::kAtUpper || (state == lp::State::kAtZero && entry < 0) ? -1 : 1;
    rates[j] = sign * entry;
    slacks[j] = std::max(sign * slacks[j], 0.0);
    largest_rate = std::max(largest_rate, std::abs(entry));
    largest_slack = std::max(largest_slack, slacks[j]);
  }

  double step = kInfinity;
  for (int j = 0; j < n + m; ++j) {
    if (rates[j] > kRounding * largest_rate)
      step = std::min(
          step, (slacks[j] + kDualTolerance * std::min(largest_slack, kOrdinaryCost)) / rates[j]);
  }
  int entering = -1;
  double pivot = std::max(kLeastPivot * largest_rate, 1e-7);
  for (int j = 0; j < n + m; ++j) {
    if (rates[j] <= pivot || slacks[j] > step * rates[j]) continue;
    pivot = rates[j];
    entering = j;
  }
  if (entering < 0) return false;
  simplex.pivot(entering, leaving, to_upper ? lp::State::kAtUpper : lp::State::kAtLower);
  return true;
}

}  // namespace lshaped::stochastic
