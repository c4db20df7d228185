#pragma once

#include <span>
#include <string>
#include <vector>

#include "lshaped/lp/internal/kkt.h"
#include "lshaped/lp/simplex.h"

// Columns and rows alike, by variable.
namespace lshaped::lp {

inline std::string variable_name(const Model& model, int variable) {
  const int n = model.columns();
  return variable < n ? model.column_name(variable) : model.row_name(variable - n);
}

inline std::vector<double> all_values(const Simplex& simplex) {
  std::vector<double> values(simplex.columns() + simplex.rows());
  simplex.get_values(0, values);
  return values;
}

inline void set_bounds(Simplex& simplex, int variable, double lower, double upper) {
  const int n = simplex.columns();
  variable < n ? simplex.set_column_bounds(variable, lower, upper)
               : simplex.set_row_bounds(variable - n, lower, upper);
}

// yᵀ[A −I], given the matrix by rows.
inline std::vector<double> combine_rows(const SparseMatrix& by_rows, std::span<const double> y) {
  std::vector<double> result(by_rows.rows + y.size(), 0.0);
  for (int i = 0; i < std::ssize(y); ++i) {
    if (y[i] == 0) continue;
    for (const auto [j, value] : by_rows.column(i)) result[j] += y[i] * value;
    result[by_rows.rows + i] = -y[i];
  }
  return result;
}

// The magnitude up to which an element of a solve's result is taken for rounding error.
inline double noise_level(std::span<const double> v) {
  constexpr double kRelativeNoise = 1e-11;
  return kRelativeNoise * largest_magnitude(v);
}

}  // namespace lshaped::lp
