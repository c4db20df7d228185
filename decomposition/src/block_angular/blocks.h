#pragma once

#include <span>
#include <vector>

#include "lshaped/decomposition/dantzig_wolfe.h"

namespace lshaped::decomposition {

// Where each row of a block-angular matrix belongs. The linking rows are the part after the blocks.
class RowPartition {
 public:
  explicit RowPartition(std::span<const int> row_blocks);

  [[nodiscard]] int blocks() const { return static_cast<int>(rows_.size()) - 1; }
  [[nodiscard]] int linking() const { return blocks(); }
  [[nodiscard]] const std::vector<int>& rows(int part) const { return rows_[part]; }
  [[nodiscard]] int part_of_row(int row) const { return parts_[row]; }
  // The first block in which the column has a nonzero, or else linking().
  [[nodiscard]] int part_of_column(std::span<const lp::Entry> column) const;
  // Adds to `result` a column made of the entries in one part, indexed by their place in it.
  void add_slice(std::span<const lp::Entry> column, int part, lp::SparseMatrix& result) const;

 private:
  std::vector<std::vector<int>> rows_;
  std::vector<int> parts_;
  std::vector<int> places_;
};

// One part of a program: its own rows and columns.
struct Part {
  lp::Model model;
  std::vector<int> columns;  // Their numbers in the program.
  lp::SparseMatrix links;    // Their entries in the linking rows.
};

// The blocks and then the linking part, with no constant.
// Throws an Error that names the place where the program is not block angular.
std::vector<Part> split(const BlockAngularProgram& program);

}  // namespace lshaped::decomposition
