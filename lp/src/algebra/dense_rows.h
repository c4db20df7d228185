#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "lshaped/lp/sparse_matrix.h"

namespace lshaped::lp {

// A dense matrix by rows, padded for vector instructions. Sums are taken in the same order on every
// processor. A full vector that it reads or writes has stride() elements.
class DenseRows {
 public:
  // Makes it a zero matrix.
  void assign(int rows, int columns);
  // Adds rows and columns of zeros.
  void grow(int rows, int columns);

  [[nodiscard]] std::size_t stride() const { return stride_; }
  [[nodiscard]] std::span<double> operator[](int row) { return {data() + row * stride_, stride_}; }
  [[nodiscard]] double largest() const;

  // result ← result + Σ value · row[index]. The result may be a row that is not among the terms.
  void add_combination(std::span<const Entry> terms, std::span<double> result) const;
  // In one pass, sums ← Σ value · row[index], and then row[index] ← row[index] + value · v for each
  // term. It skips each block of four columns in which v is zero, and leaves the sums there alone.
  void add_outer_product(std::span<const Entry> terms, std::span<const double> v,
                         std::span<double> sums);
  // result[i] ← row[i]·v
  void multiply(std::span<const double> v, std::span<double> result) const;

 private:
  [[nodiscard]] double* data() { return storage_.data() + offset_; }
  [[nodiscard]] const double* data() const { return storage_.data() + offset_; }

  int rows_ = 0;
  std::size_t stride_ = 0;
  std::vector<double> storage_;
  std::size_t offset_ = 0;  // Of the first row, so that no vector straddles two cache lines.
  std::vector<int> blocks_;
};

}  // namespace lshaped::lp
