// A semi-infinite LP: the polynomial of degree n − 1 that is nearest to tⁿ on [−1, 1],
//
//   minimise e  with  |tⁿ − Σ cⱼ tʲ| ≤ e  for every t.
//
// Chebyshev's theorem says that the least error is 2¹⁻ⁿ.

#include <cmath>
#include <cstdio>
#include <span>
#include <vector>

#include "lshaped/decomposition/implicit_rows.h"

namespace {

namespace lp = lshaped::lp;
using lshaped::kInfinity;

constexpr int kDegree = 8;   // Columns 0 ... n − 1 are the coefficients, and column n is e.
constexpr int kCells = 200;  // Each is too short to hold two peaks of the error.

double error_at(std::span<const double> x, double t) {
  double error = 1;
  for (int j = kDegree - 1; j >= 0; --j) error = error * t - x[j];
  return error;
}

// Where the error is largest between two points, by ternary search.
double peak(std::span<const double> x, double left, double right) {
  while (right - left > 1e-10) {
    const double third = (right - left) / 3;
    const bool rises = std::abs(error_at(x, left + third)) < std::abs(error_at(x, right - third));
    rises ? left += third : right -= third;
  }
  return left;
}

// A row for each peak of the error. The solver passes over those that hold.
std::vector<lp::Row> rows_at_peaks(std::span<const double> x) {
  const auto node = [](int k) { return std::fmax(-1, std::fmin(1, 2.0 * k / kCells - 1)); };
  const auto height = [&](int k) { return std::abs(error_at(x, node(k))); };
  std::vector<lp::Row> rows;
  for (int k = 0; k <= kCells; ++k) {
    if (height(k) < height(k - 1) || height(k) < height(k + 1)) continue;
    const double t = peak(x, node(k - 1), node(k + 1));
    const double sign = std::copysign(1, error_at(x, t));
    lp::Row row{.lower = sign * std::pow(t, kDegree), .entries = {{kDegree, 1}}};
    for (int j = 0; j < kDegree; ++j) row.entries.push_back({j, sign * std::pow(t, j)});
    rows.push_back(row);
  }
  return rows;
}

}  // namespace

int main() {
  lp::Model model;
  for (int j = 0; j < kDegree; ++j) model.add_column(0, -kInfinity, kInfinity);
  model.add_column(1, 0, kInfinity);

  const auto result = lshaped::decomposition::solve(model, {.at_point = rows_at_peaks});
  if (result.status != lshaped::Status::kOptimal) return 1;
  const double expected = std::ldexp(1, 1 - kDegree);
  std::printf("least error %.7f, by Chebyshev %.7f, from %d rows\n", result.objective, expected,
              static_cast<int>(result.feasibility_cuts));
  for (int j = 0; j < kDegree; ++j) std::printf("  t^%d  %8.5f\n", j, result.solution[j]);
  return std::abs(result.objective - expected) <= 1e-7 ? 0 : 1;
}
