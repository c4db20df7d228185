#pragma once

#include <span>

#include "lshaped/lp/sparse_matrix.h"

namespace lshaped::lp {

struct Triplet {
  int row = 0;
  int column = 0;
  double value = 0;
};

// Puts each triplet at the end of its column, in time linear in the whole matrix.
void add_entries(SparseMatrix& matrix, std::span<const Triplet> triplets);

// These reuse the memory that their result already has.
void transpose(const SparseMatrix& matrix, SparseMatrix& result);

inline void make_empty(SparseMatrix& matrix, int rows) {
  matrix.rows = rows;
  matrix.starts.assign(1, 0);
  matrix.entries.clear();
}

}  // namespace lshaped::lp
