#pragma once

#include <span>
#include <vector>

#include "lshaped/lp/basis.h"
#include "lshaped/lp/sparse_matrix.h"
#include "lshaped/lp/sparse_vector.h"

namespace lshaped::lp {

// A matrix by rows, with the nonbasic columns' entries first in each: a row of the tableau is then
// a sum over just the rows and columns that it needs.
class RowCopy {
 public:
  void build(const SparseMatrix& matrix, std::span<const State> states);
  void make_basic(const SparseMatrix& matrix, int column) { move(matrix, column, true); }
  void make_nonbasic(const SparseMatrix& matrix, int column) { move(matrix, column, false); }
  void set_value(int place_in_matrix, double value) { values_[places_[place_in_matrix]] = value; }

  // result ← yᵀ times the nonbasic columns. Returns the number of multiplications.
  int multiply_nonbasic(const SparseVector& y, SparseVector& result) const;
  // result ← result − yᵀ times all columns.
  void subtract_product(const SparseVector& y, std::span<double> result) const;

 private:
  void move(const SparseMatrix& matrix, int column, bool to_basic);

  std::vector<int> starts_;
  std::vector<int> first_basic_;
  std::vector<int> columns_;
  std::vector<double> values_;
  std::vector<int> places_;   // Here, of each entry of the matrix.
  std::vector<int> sources_;  // In the matrix, of each entry here.
  std::vector<int> next_;
};

}  // namespace lshaped::lp
