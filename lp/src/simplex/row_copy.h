#pragma once

#include <span>
#include <vector>

#include "lp/src/algebra/dense_rows.h"
#include "lp/src/simplex/tableau_row.h"
#include "lshaped/lp/basis.h"
#include "lshaped/lp/sparse_matrix.h"
#include "lshaped/lp/sparse_vector.h"

namespace lshaped::lp {

// [A −I] by rows, with the nonbasic columns' entries first in each: a row of the tableau is then a
// sum over just the rows and columns that it needs. An A with few zeros is held as a dense matrix.
class RowCopy {
 public:
  void build(const SparseMatrix& matrix, std::span<const State> states);
  // Follows the matrix, which has gained these rows (here as columns) at the ends of its columns.
  void add_rows(const SparseMatrix& matrix, const SparseMatrix& rows,
                std::span<const State> states);
  void make_basic(const SparseMatrix& matrix, int column) { move(matrix, column, true); }
  void make_nonbasic(const SparseMatrix& matrix, int column) { move(matrix, column, false); }
  void update_entry(const SparseMatrix& matrix, int column, int place_in_matrix);

  // result ← yᵀ times the nonbasic columns. Returns the number of multiplications.
  int multiply_nonbasic(const SparseVector& y, TableauRow& result) const;
  [[nodiscard]] int count_terms(const SparseVector& y) const;  // In that product.
  // result ← result − yᵀ times all columns.
  void subtract_product(const SparseVector& y, std::span<double> result) const;

 private:
  void build_sparse(const SparseMatrix& matrix, std::span<const State> states);
  void move(const SparseMatrix& matrix, int column, bool to_basic);
  void multiply_dense(const SparseVector& y) const;

  bool is_dense_ = false;
  DenseRows dense_;
  std::vector<double> is_nonbasic_;  // 1 or 0, by variable.
  mutable std::vector<Entry> terms_;
  mutable std::vector<double> product_;

  std::vector<int> starts_;
  std::vector<int> first_basic_;
  std::vector<int> columns_;
  std::vector<double> values_;
  std::vector<int> places_;   // Here, of each entry of the matrix.
  std::vector<int> offsets_;  // In its column of the matrix, of each entry here.
  std::vector<int> next_;
};

}  // namespace lshaped::lp
