#include "lshaped/lp/internal/matrix_edits.h"

#include <algorithm>
#include <numeric>
#include <utility>
#include <vector>

namespace lshaped::lp {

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
