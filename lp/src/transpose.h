#pragma once

#include "lshaped/lp/sparse_matrix.h"

namespace lshaped::lp {

// These reuse the memory that their result already has.
void transpose(const SparseMatrix& matrix, SparseMatrix& result);

inline void make_empty(SparseMatrix& matrix, int rows) {
  matrix.rows = rows;
  matrix.starts.assign(1, 0);
  matrix.entries.clear();
}

}  // namespace lshaped::lp
