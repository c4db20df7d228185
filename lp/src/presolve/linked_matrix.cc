#include "lp/src/presolve/linked_matrix.h"

#include <utility>
#include <vector>

#include "lp/src/presolve/tolerances.h"

namespace lshaped::lp::presolve {

LinkedMatrix::LinkedMatrix(const SparseMatrix& matrix) {
  const int n = matrix.columns();
  std::vector<int> row_sizes(matrix.rows, 0);
  for (const Entry& entry : matrix.entries) ++row_sizes[entry.index];
  lines_.add_list(2 * static_cast<int>(matrix.entries.size()));  // Claims all the memory at once.
  lines_.clear();
  for (int j = 0; j < n; ++j) lines_.add_list(matrix.starts[j + 1] - matrix.starts[j]);
  for (const int size : row_sizes) lines_.add_list(size);
  for (int j = 0; j < n; ++j) {
    for (const auto [i, value] : matrix.column(j)) {
      if (value != 0) insert(n + i, j, value);
    }
  }
}

const Link* LinkedMatrix::find(int first, int second) const {
  if (size(first) > size(second)) std::swap(first, second);
  for (const Link& link : lines_[first]) {
    if (link.variable == second) return &link;
  }
  return nullptr;
}

void LinkedMatrix::add(int row, int column, double change) {
  const Link* const found = find(row, column);
  if (found == nullptr) {
    if (change != 0) insert(row, column, change);
    return;
  }
  const Link here = *found;
  Link& there = lines_[here.variable][here.twin];
  const double sum = clean_sum(here.value, change);
  if (sum == 0) {
    unlink(there.variable, there.twin);
    unlink(here.variable, here.twin);
  } else {
    there.value = lines_[there.variable][there.twin].value = sum;
  }
}

void LinkedMatrix::clear(int variable) {
  while (size(variable) > 0) {
    Link& last = lines_[variable].back();
    unlink(last.variable, last.twin);
    lines_.erase(variable, last);
  }
}

void LinkedMatrix::insert(int row, int column, double value) {
  const int place = size(row);
  lines_.push(row, {column, size(column), value});
  lines_.push(column, {row, place, value});
}

void LinkedMatrix::unlink(int variable, int place) {
  Link& hole = lines_[variable][place];
  lines_.erase(variable, hole);
  if (place < size(variable)) lines_[hole.variable][hole.twin].twin = place;
}

}  // namespace lshaped::lp::presolve
