#include "lshaped/lp/sparse_matrix.h"

#include <numeric>

#include "lshaped/lp/internal/matrix_edits.h"

namespace lshaped::lp {

void SparseMatrix::add_column(std::span<const Entry> column) {
  entries.insert(entries.end(), column.begin(), column.end());
  close_column();
}

SparseMatrix SparseMatrix::transposed() const {
  SparseMatrix result;
  transpose(*this, result);
  return result;
}

void transpose(const SparseMatrix& matrix, SparseMatrix& result) {
  result.rows = matrix.columns();
  result.starts.assign(matrix.rows + 1, 0);
  result.entries.resize(matrix.entries.size());
  for (const Entry& entry : matrix.entries) ++result.starts[entry.index];
  std::partial_sum(result.starts.begin(), result.starts.end(), result.starts.begin());
  for (int j = matrix.columns() - 1; j >= 0; --j) {
    for (const auto [i, value] : matrix.column(j)) result.entries[--result.starts[i]] = {j, value};
  }
}

}  // namespace lshaped::lp
