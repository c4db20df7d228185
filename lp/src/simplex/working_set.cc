#include "lp/src/simplex/working_set.h"

#include <numeric>

namespace lshaped::lp {

void WorkingSet::assign(const SparseMatrix& matrix, std::span<const int> columns) {
  is_member_.assign(matrix.columns(), 0);
  std::fill(is_member_.end() - matrix.rows, is_member_.end(), 1);
  columns_.assign(columns.begin(), columns.end());
  rows_.rows = size();
  rows_.starts.assign(matrix.rows + 1, 0);
  for (const int j : columns) {
    is_member_[j] = 1;
    for (const Entry& entry : matrix.column(j)) ++rows_.starts[entry.index];
  }
  std::partial_sum(rows_.starts.begin(), rows_.starts.end(), rows_.starts.begin());
  rows_.entries.resize(rows_.starts.back());
  for (int k = size() - 1; k >= 0; --k) {
    for (const auto [i, value] : matrix.column(columns[k]))
      rows_.entries[--rows_.starts[i]] = {k, value};
  }
  sums_.resize(size());
}

void WorkingSet::insert(int column) {
  if (contains(column)) return;
  is_member_[column] = 1;
  columns_.push_back(column);
}

int WorkingSet::multiply(const SparseMatrix& matrix, const SparseVector& y, TableauRow& result) {
  const int n = matrix.columns() - matrix.rows;
  SparseVector& row = result.start(false);
  int work = 0;
  double* const sums = sums_.dense().data();
  for (const int i : y.nonzeros()) {
    const double multiple = y[i];
#pragma GCC unroll 4
    for (const auto [k, value] : rows_.column(i)) sums[k] += multiple * value;
    work += static_cast<int>(rows_.column(i).size());
    row.insert(n + i, -multiple);
  }
  sums_.reindex();
  for (const int k : sums_.nonzeros()) row.insert(columns_[k], sums[k]);
  sums_.clear();
  for (const int j : std::span(columns_).subspan(rows_.rows)) {
    double sum = 0;
    for (const auto [i, value] : matrix.column(j)) sum += y[i] * value;
    row.insert_unless_tiny(j, sum);
  }
  return work + size() / 4;
}

}  // namespace lshaped::lp
