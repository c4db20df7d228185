#include "lp/src/simplex/scaling.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <optional>

#include "lshaped/lp/status.h"

namespace lshaped::lp {
namespace {

constexpr int kMostPasses = 8;

class Extremes {
 public:
  void add(double magnitude) {
    least_ = std::min(least_, magnitude);
    greatest_ = std::max(greatest_, magnitude);
  }
  [[nodiscard]] double least() const { return least_; }
  [[nodiscard]] double greatest() const { return greatest_ > 0 ? greatest_ : 1; }
  // An entry far below the rest is taken for noise, which must not set the scale.
  [[nodiscard]] double middle() const {
    return greatest_ > 0 ? std::sqrt(std::max(least_, 1e-8 * greatest_)) * std::sqrt(greatest_) : 1;
  }

 private:
  double least_ = kInfinity;
  double greatest_ = 0;
};

// A without the entries that are mere rounding beside both their row and their column, if it may
// have any. Passes of scaling would otherwise chase those without end.
std::optional<SparseMatrix> without_noise(const SparseMatrix& matrix) {
  constexpr double kNegligibleEntry = 1e-13;
  const int n = matrix.columns() - matrix.rows;
  Extremes all;
  for (const Entry& entry : std::span(matrix.entries).first(matrix.starts[n]))
    all.add(std::abs(entry.value));
  if (all.least() > kNegligibleEntry * all.greatest()) return std::nullopt;

  std::vector<Extremes> rows(matrix.rows);
  for (const auto [i, value] : std::span(matrix.entries).first(matrix.starts[n]))
    rows[i].add(std::abs(value));
  SparseMatrix result{.rows = matrix.rows};
  result.entries.reserve(matrix.starts[n]);
  for (int j = 0; j < n; ++j) {
    Extremes column;
    for (const Entry& entry : matrix.column(j)) column.add(std::abs(entry.value));
    for (const auto [i, value] : matrix.column(j)) {
      if (std::abs(value) > kNegligibleEntry * std::min(rows[i].greatest(), column.greatest()))
        result.entries.push_back({i, value});
    }
    result.close_column();
  }
  return result;
}

}  // namespace

std::vector<double> equilibrating_units(const SparseMatrix& matrix) {
  const int m = matrix.rows;
  const int n = matrix.columns() - m;
  std::vector<double> units(n + m, 1.0);
  std::vector<double> row_factors(m, 1.0);
  std::vector<Extremes> rows;
  const std::optional<SparseMatrix> cleaned = without_noise(matrix);
  const SparseMatrix& significant = cleaned ? *cleaned : matrix;
  const auto column_extremes = [&](int j) {
    Extremes column;
    for (const auto [i, value] : significant.column(j))
      column.add(std::abs(value) * row_factors[i]);
    return column;
  };
  for (int pass = 0; pass < kMostPasses; ++pass) {
    rows.assign(m, {});
    for (int j = 0; j < n; ++j) {
      if (pass > 0) units[j] = 1 / column_extremes(j).middle();
      const double unit = units[j];
      for (const auto [i, value] : significant.column(j)) rows[i].add(std::abs(value) * unit);
    }
    bool settled = true;
    for (int i = 0; i < m; ++i) {
      const double factor = 1 / rows[i].middle();
      settled = settled && factor < 1.3 * row_factors[i] && row_factors[i] < 1.3 * factor;
      row_factors[i] = factor;
    }
    if (settled && pass > 0) break;
  }
  for (int i = 0; i < m; ++i) {
    row_factors[i] = nearest_power_of_two(row_factors[i]);
    units[n + i] = 1 / row_factors[i];
  }
  for (int j = 0; j < n; ++j) units[j] = 1 / nearest_power_of_two(column_extremes(j).greatest());
  return units;
}

double typical_magnitude(std::vector<double> values) {
  std::erase_if(values, [](double x) { return x == 0 || !std::isfinite(x); });
  if (values.empty()) return 1;
  const auto median = values.begin() + std::ssize(values) / 2;
  std::ranges::nth_element(values, median, {}, [](double x) { return std::abs(x); });
  return std::abs(*median);
}

double noise_level(std::initializer_list<std::span<const double>> bounds) {
  constexpr double kBesideOrdinary = 1e-10;
  constexpr double kAlways = 1e-14;
  const auto is_ordinary = [](double x) {
    return std::isfinite(x) && std::abs(x) > kBesideOrdinary;
  };
  for (const std::span<const double> list : bounds) {
    if (std::ranges::any_of(list, is_ordinary)) return kBesideOrdinary;
  }
  return kAlways;
}

double typical_bound(std::span<const double> lower, std::span<const double> upper) {
  std::vector<double> bounds(lower.begin(), lower.end());
  bounds.insert(bounds.end(), upper.begin(), upper.end());
  std::erase_if(bounds, [noise = noise_level({bounds})](double x) { return std::abs(x) <= noise; });
  return typical_magnitude(std::move(bounds));
}

}  // namespace lshaped::lp
