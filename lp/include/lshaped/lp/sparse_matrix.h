#pragma once

#include <span>
#include <vector>

namespace lshaped::lp {

// One nonzero of a row or a column.
struct Entry {
  int index = 0;
  double value = 0;

  friend bool operator==(const Entry&, const Entry&) = default;
};

// A matrix stored by columns. A column's entries may come in any order, but name no row twice.
struct SparseMatrix {
  int rows = 0;
  std::vector<int> starts = {0};  // Column j is entries[starts[j]] up to entries[starts[j + 1]].
  std::vector<Entry> entries;

  [[nodiscard]] int columns() const { return static_cast<int>(starts.size()) - 1; }
  [[nodiscard]] std::span<const Entry> column(int j) const {
    return {entries.data() + starts[j], entries.data() + starts[j + 1]};
  }

  // Ends a column made of the entries appended since the last one ended.
  void close_column() { starts.push_back(static_cast<int>(entries.size())); }
  void add_column(std::span<const Entry> column);
  [[nodiscard]] SparseMatrix transposed() const;

  friend bool operator==(const SparseMatrix&, const SparseMatrix&) = default;
};

}  // namespace lshaped::lp
