#pragma once

#include <span>

#include "lp/src/factor/list_pool.h"
#include "lshaped/lp/sparse_matrix.h"

namespace lshaped::lp::presolve {

// A nonzero, as seen from its row or from its column.
struct Link {
  int variable = 0;  // The column or row that crosses here, numbered as in basis.h.
  int twin = 0;      // The place of the same nonzero in that variable's line.
  double value = 0;
};

// A matrix stored by rows and by columns at once. Each variable of basis.h has a line: its column,
// or its row. A nonzero is erased in constant time, however long its lines are.
class LinkedMatrix {
 public:
  explicit LinkedMatrix(const SparseMatrix& matrix);

  // In no order, and valid until the next change.
  [[nodiscard]] std::span<const Link> operator[](int variable) const { return lines_[variable]; }
  [[nodiscard]] int size(int variable) const { return lines_.size(variable); }

  // The nonzero where two lines cross, or null. Scans the shorter line.
  [[nodiscard]] const Link* find(int first, int second) const;
  // Adds to a coefficient, which may appear or cancel.
  void add(int row, int column, double change);
  void clear(int variable);

 private:
  void insert(int row, int column, double value);
  // Removes one of the two links of a nonzero.
  void unlink(int variable, int place);

  ListPool<Link> lines_;
};

}  // namespace lshaped::lp::presolve
