#include "lshaped/lp/sparse_matrix.h"

#include <numeric>

namespace lshaped::lp {

void SparseMatrix::add_column(std::span<const Entry> column) {
  entries.insert(entries.end(), column.begin(), column.end());
  close_column();
}

SparseMatrix SparseMatrix::transposed() const {
  SparseMatrix result{.rows = columns(),
                      .starts = std::vector<int>(rows + 1),
                      .entries = std::vector<Entry>(entries.size())};
  for (const Entry& entry : entries) ++result.starts[entry.index];
  std::partial_sum(result.starts.begin(), result.starts.end(), result.starts.begin());
  for (int j = columns() - 1; j >= 0; --j) {
    for (const auto [i, value] : column(j)) result.entries[--result.starts[i]] = {j, value};
  }
  return result;
}

}  // namespace lshaped::lp
