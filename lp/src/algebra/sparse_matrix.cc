#include "lshaped/lp/sparse_matrix.h"

#include <algorithm>
#include <numeric>
#include <utility>
#include <vector>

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

void add_entries(SparseMatrix& matrix, std::span<const Triplet> triplets) {
  if (triplets.empty()) return;
  std::vector<int> shifts(matrix.starts.size());
  for (const Triplet& triplet : triplets) ++shifts[triplet.column + 1];
  std::partial_sum(shifts.begin(), shifts.end(), shifts.begin());

  std::vector<Entry> entries(matrix.entries.size() + triplets.size());
  std::vector<int> ends(matrix.columns());
  for (int j = 0; j < matrix.columns(); ++j) {
    std::ranges::copy(matrix.column(j), entries.begin() + matrix.starts[j] + shifts[j]);
    ends[j] = matrix.starts[j + 1] + shifts[j];
  }
  for (const auto [row, column, value] : triplets) entries[ends[column]++] = {row, value};
  std::ranges::copy(ends, matrix.starts.begin() + 1);
  matrix.entries = std::move(entries);
}

}  // namespace lshaped::lp
