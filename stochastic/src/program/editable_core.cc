#include "stochastic/src/program/editable_core.h"

#include <optional>
#include <utility>

#include "lshaped/lp/internal/matrix_edits.h"
#include "stochastic/src/program/locations.h"

namespace lshaped::stochastic {

using Kind = Location::Kind;

lp::SparseMatrix with_random_entries(lp::SparseMatrix matrix, std::span<const Location> locations) {
  std::optional<lp::SparseMatrix> by_rows;
  std::vector<lp::Triplet> missing;
  for (const Location& location : locations) {
    if (location.kind != Kind::kCoefficient) continue;
    if (!by_rows) by_rows = matrix.transposed();
    if (find_coefficient(*by_rows, location) == nullptr)
      missing.push_back({location.row, location.column, 0});
  }
  lp::add_entries(matrix, missing);
  return matrix;
}

EditableCore::EditableCore(const lp::Model& core, std::span<const Location> locations)
    : by_rows_(with_random_entries(core.matrix, locations).transposed()),
      shift_(core.rows()),
      row_lower_(core.row_lower),
      row_upper_(core.row_upper),
      column_lower_(core.column_lower),
      column_upper_(core.column_upper),
      cost_(core.cost),
      constant_(core.constant) {
  for (const Location& location : locations) places_.push_back(find(location));
}

void EditableCore::set(std::span<const lp::Entry> values) {
  for (const auto [location, value] : replaced_) *places_[location] = value;
  replaced_.clear();
  for (const auto [location, value] : values) {
    replaced_.push_back({location, std::exchange(*places_[location], value)});
  }
}

void EditableCore::copy_to(lp::Model& core) const {
  for (int i = 0; i < core.rows(); ++i) {
    core.row_lower[i] = row_lower(i);
    core.row_upper[i] = row_upper(i);
  }
  core.matrix = by_rows_.transposed();
  core.column_lower = column_lower_;
  core.column_upper = column_upper_;
  core.cost = cost_;
  core.constant = constant_;
}

double* EditableCore::find(const Location& location) {
  switch (location.kind) {
    case Kind::kRhsShift:
      return &shift_[location.row];
    case Kind::kRowLower:
      return &row_lower_[location.row];
    case Kind::kRowUpper:
      return &row_upper_[location.row];
    case Kind::kColumnLower:
      return &column_lower_[location.column];
    case Kind::kColumnUpper:
      return &column_upper_[location.column];
    case Kind::kCost:
      return &cost_[location.column];
    case Kind::kCoefficient:
      return &find_coefficient(by_rows_, location)->value;
    case Kind::kConstant:
      break;
  }
  return &constant_;
}

}  // namespace lshaped::stochastic
