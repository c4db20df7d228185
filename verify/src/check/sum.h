#pragma once

#include <cmath>
#include <limits>
#include <span>
#include <vector>

#include "lshaped/lp/sparse_matrix.h"

namespace lshaped::verify {

using Wide = long double;

// A sum that bounds its own rounding error, so that huge terms which cancel can hide nothing.
struct Sum {
  Wide value = 0;
  Wide magnitude = 0;  // Of its terms.
  Wide error = 0;

  // The term may be a rounded product.
  void add(Wide term) { add({term, std::abs(term)}, 1); }
  void add(const Sum& other, Wide weight) {
    const Wide term = weight * other.value;
    if (other.magnitude == 0 || weight == 0) return;
    value += term;
    magnitude += std::abs(weight) * other.magnitude;
    error += std::abs(weight) * other.error +
             std::numeric_limits<Wide>::epsilon() * (std::abs(term) + std::abs(value));
  }

  [[nodiscard]] Wide least() const { return value - error; }
  [[nodiscard]] Wide most() const { return value + error; }
  // The farthest that it may be from a number.
  [[nodiscard]] Wide distance(Wide number) const { return std::abs(value - number) + error; }
};

using Sums = std::vector<Sum>;

inline Sums weighted(std::span<const double> numbers, double weight) {
  Sums sums(numbers.size());
  for (std::size_t i = 0; i < numbers.size(); ++i) sums[i].add(Wide{weight} * numbers[i]);
  return sums;
}

// sum ← sum + sign · entries·v
inline void add_dot(std::span<const lp::Entry> entries, std::span<const double> v, int sign,
                    Sum& sum) {
  for (const auto [i, value] : entries) {
    if (v[i] != 0) sum.add(Wide{sign * value} * v[i]);
  }
}

// sums ← sums + matrix x
inline void add_product(const lp::SparseMatrix& matrix, std::span<const double> x, Sums& sums) {
  for (int j = 0; j < matrix.columns(); ++j) {
    if (x[j] == 0) continue;
    for (const auto [i, value] : matrix.column(j)) sums[i].add(Wide{value} * x[j]);
  }
}

}  // namespace lshaped::verify
