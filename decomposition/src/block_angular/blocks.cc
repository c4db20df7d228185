#include "decomposition/src/block_angular/blocks.h"

#include <algorithm>
#include <string>

#include "lshaped/lp/error.h"
#include "lshaped/lp/internal/requirements.h"

namespace lshaped::decomposition {

RowPartition::RowPartition(std::span<const int> row_blocks) {
  int count = 0;
  for (const int block : row_blocks) count = std::max(count, block + 1);
  rows_.resize(count + 1);
  for (int i = 0; i < std::ssize(row_blocks); ++i) {
    const int part = row_blocks[i] == BlockAngularProgram::kLinking ? linking() : row_blocks[i];
    parts_.push_back(part);
    places_.push_back(static_cast<int>(rows_[part].size()));
    rows_[part].push_back(i);
  }
}

int RowPartition::part_of_column(std::span<const lp::Entry> column) const {
  for (const auto [i, value] : column) {
    if (value != 0 && parts_[i] != linking()) return parts_[i];
  }
  return linking();
}

void RowPartition::add_slice(std::span<const lp::Entry> column, int part,
                             lp::SparseMatrix& result) const {
  for (const auto [i, value] : column) {
    if (value != 0 && parts_[i] == part) result.entries.push_back({places_[i], value});
  }
  result.close_column();
}

std::vector<Part> split(const BlockAngularProgram& program) {
  const lp::Model& model = program.model;
  for (int i = 0; i < model.rows(); ++i) {
    if (program.row_blocks[i] < BlockAngularProgram::kLinking ||
        program.row_blocks[i] >= model.rows())
      lp::refuse("the block of row", i, "is out of range");
  }
  const RowPartition partition(program.row_blocks);
  std::vector<Part> parts(partition.blocks() + 1);
  for (int k = 0; k < std::ssize(parts); ++k) {
    for (const int i : partition.rows(k))
      parts[k].model.add_row(model.row_lower[i], model.row_upper[i]);
    parts[k].links.rows = static_cast<int>(partition.rows(partition.linking()).size());
  }
  for (int j = 0; j < model.columns(); ++j) {
    const std::span<const lp::Entry> column = model.matrix.column(j);
    const int k = partition.part_of_column(column);
    for (const auto [i, value] : column) {
      const int other = partition.part_of_row(i);
      if (value == 0 || other == k || other == partition.linking()) continue;
      throw Error("column " + model.column_name(j) + " has entries in blocks " + std::to_string(k) +
                  " and " + std::to_string(other) + ", so the program is not block angular");
    }
    Part& part = parts[k];
    part.columns.push_back(j);
    part.model.cost.push_back(model.cost[j]);
    part.model.column_lower.push_back(model.column_lower[j]);
    part.model.column_upper.push_back(model.column_upper[j]);
    partition.add_slice(column, k, part.model.matrix);
    partition.add_slice(column, partition.linking(), part.links);
  }
  return parts;
}

}  // namespace lshaped::decomposition
