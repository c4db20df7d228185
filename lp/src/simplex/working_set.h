#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "lp/src/simplex/tableau_row.h"
#include "lshaped/lp/sparse_matrix.h"
#include "lshaped/lp/sparse_vector.h"

namespace lshaped::lp {

// Some columns of A, copied by rows, so that their part of a tableau row costs nothing for the
// rest.
class WorkingSet {
 public:
  void assign(const SparseMatrix& matrix, std::span<const int> columns);
  // For a few more columns, each of which then costs a scalar product in every row.
  void insert(int column);
  [[nodiscard]] bool contains(int column) const { return is_member_[column] != 0; }
  [[nodiscard]] int size() const { return static_cast<int>(columns_.size()); }

  // result ← yᵀ times these columns and −I. Returns the number of multiplications.
  int multiply(const SparseMatrix& matrix, const SparseVector& y, TableauRow& result);

 private:
  std::vector<int> columns_;  // Those of the copy, and then the inserted ones.
  std::vector<std::uint8_t> is_member_;
  SparseMatrix rows_;  // Its indices are places in columns_.
  SparseVector sums_;
};

}  // namespace lshaped::lp
