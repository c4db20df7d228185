#include "decomposition/src/integer/rows.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <numeric>

namespace lshaped::decomposition {
namespace {

constexpr double kLargestExact = 1e15;  // Every integer up to this is a double.
// Smaller coefficients would let scaling turn a rounding error into a violation.
constexpr double kLeastTightened = 1e-2;

// The greatest multiple of `step` that meets an upper limit, within the tolerance.
double round_down(double limit, double step, double tolerance) {
  const double nearest = step * std::round(limit / step);
  return nearest > limit + allowance(tolerance, std::abs(limit)) ? nearest - step : nearest;
}

}  // namespace

std::vector<bool> integer_flags(const lp::Model& model) {
  std::vector<bool> flags(model.columns(), false);
  for (const int j : model.integer_columns) flags[j] = true;
  return flags;
}

double granularity(std::span<const lp::Entry> entries, const std::vector<bool>& is_integer) {
  std::int64_t divisor = 0;
  for (const auto [j, value] : entries) {
    if (value == 0) continue;
    if (!is_integer[j] || value != std::round(value) || std::abs(value) > kLargestExact) return 0;
    divisor = std::gcd(divisor, static_cast<std::int64_t>(value));
  }
  return static_cast<double>(divisor);
}

bool is_feasible(const lp::Model& model, std::span<const double> x, double tolerance) {
  const auto within = [tolerance](double value, double lower, double upper, double size) {
    return std::max(lower - value, value - upper) <= allowance(tolerance, size);
  };
  std::vector<double> activities(model.rows(), 0.0);
  std::vector<double> sizes(model.rows(), 0.0);
  for (int j = 0; j < model.columns(); ++j) {
    if (!within(x[j], model.column_lower[j], model.column_upper[j], std::abs(x[j]))) return false;
    for (const auto [i, value] : model.matrix.column(j)) {
      activities[i] += value * x[j];
      sizes[i] += std::abs(value * x[j]);
    }
  }
  for (int i = 0; i < model.rows(); ++i) {
    if (!within(activities[i], model.row_lower[i], model.row_upper[i], sizes[i])) return false;
  }
  return true;
}

void tighten(Cut& cut, const lp::Model& model, const std::vector<bool>& is_integer) {
  const auto worst = [&](int j, double value) {
    return value > 0 ? model.column_upper[j] : model.column_lower[j];
  };
  double excess = cut.constant;  // The greatest violation.
  for (const auto [j, value] : cut.slope) excess += value == 0 ? 0 : value * worst(j, value);
  const double enough = std::max(excess, kLeastTightened);
  for (auto& [j, value] : cut.slope) {
    if (!is_integer[j] || excess <= 0 || std::abs(value) <= enough) continue;
    const double shrunk = std::copysign(enough, value);
    cut.constant += (value - shrunk) * worst(j, value);
    value = shrunk;
  }
}

lp::Model strengthened(lp::Model model, double tolerance) {
  const std::vector<bool> is_integer = integer_flags(model);
  const auto round_inward = [tolerance](double& lower, double& upper, double step) {
    lower = -round_down(-lower, step, tolerance);
    upper = round_down(upper, step, tolerance);
  };
  for (const int j : model.integer_columns)
    round_inward(model.column_lower[j], model.column_upper[j], 1);

  lp::SparseMatrix rows = model.matrix.transposed();
  for (int i = 0; i < model.rows(); ++i) {
    double& lower = model.row_lower[i];
    double& upper = model.row_upper[i];
    if (const double step = granularity(rows.column(i), is_integer); step > 0)
      round_inward(lower, upper, step);
    if (std::isfinite(lower) == std::isfinite(upper)) continue;

    const double sign = std::isfinite(upper) ? 1 : -1;
    double& limit = sign > 0 ? upper : lower;
    Cut cut{.constant = -sign * limit};
    for (const auto [j, value] : rows.column(i)) cut.slope.push_back({j, sign * value});
    tighten(cut, model, is_integer);
    limit = -sign * cut.constant;
    for (int k = rows.starts[i]; const lp::Entry& entry : cut.slope)
      rows.entries[k++].value = sign * entry.value;
  }
  model.matrix = rows.transposed();
  return model;
}

}  // namespace lshaped::decomposition
