#include "lp/src/mps/sections.h"

#include <cmath>
#include <set>
#include <utility>

namespace lshaped::lp {
namespace {

using text::matches;

constexpr std::string_view kRepeated = "column '{}' has row '{}' twice; keeping the first value";
// Few files spend fewer bytes on an entry. Memory that is reserved but not used costs nothing.
constexpr std::size_t kBytesPerEntry = 16;

}  // namespace

ColumnsSection::ColumnsSection(text::Lines& lines, MpsFile& file, Model& model)
    : lines_(lines), file_(file), model_(model), last_column_(file.rows.size(), -1) {
  model_.matrix.rows = static_cast<int>(file.rows.size());
  model_.matrix.entries.reserve(lines.bytes_left() / kBytesPerEntry);
}

void ColumnsSection::read_line() {
  if (is_marker()) {
    read_marker();
    return;
  }
  if (lines_.size() < 3 || lines_.size() % 2 == 0) {
    lines_.fail("expected a column, then pairs of a row and a value");
  }
  if (!text::same(lines_[0], name_)) switch_column();
  for (int field = 1; field < lines_.size(); field += 2) read_entry(field);
}

bool ColumnsSection::is_marker() const {
  if (lines_.size() < 3) return false;
  const std::string_view word = lines_[lines_.size() - 2];
  return matches(word, "'MARKER'") || (matches(word, "MARKER") && !file_.row_names.contains(word));
}

void ColumnsSection::read_marker() {
  const std::string_view kind = lines_[lines_.size() - 1];
  integer_ = text::matches_any(kind, {"'INTORG'", "INTORG"});
  if (integer_ || text::matches_any(kind, {"'INTEND'", "INTEND"})) return;
  if (matches(kind, "'SOSORG'")) lines_.fail("SOS markers are not supported yet");
  lines_.fail("unknown marker {}", {kind});
}

void ColumnsSection::switch_column() {
  name_ = lines_[0];
  const auto [column, is_new] = file_.column_names.insert(name_);
  column_ = column;
  if (!is_new) {
    lines_.warn("column '{}' continues after other columns; joining the parts", {name_});
    return;
  }
  if (name_.starts_with('*')) {
    lines_.warn("taking '{}' for a column; a comment's * must not be indented", {name_});
  }
  if (column > 0) model_.matrix.close_column();
  model_.cost.push_back(0);
  cost_given_.push_back(false);
  if (integer_) model_.integer_columns.push_back(column);
}

void ColumnsSection::read_entry(int field) {
  const int row = file_.row(lines_, field);
  const double value = lines_.number(field + 1);
  if (row == MpsFile::kDroppedRow) return;
  if (std::isinf(value)) lines_.fail("the coefficient {} is infinite", {lines_[field + 1]});
  if (row == MpsFile::kObjective ? cost_given_[column_] : last_column_[row] == column_) {
    lines_.warn(kRepeated, {name_, lines_[field]});
  } else if (row == MpsFile::kObjective) {
    cost_given_[column_] = true;
    model_.cost[column_] = value;
  } else if (column_ == model_.columns()) {
    last_column_[row] = column_;
    if (value != 0) model_.matrix.entries.push_back({row, value});
  } else if (value != 0) {
    stragglers_.push_back({row, column_, value});
    straggler_lines_.push_back(lines_.line());
  }
}

void ColumnsSection::finish() {
  if (column_ >= 0) model_.matrix.close_column();
  merge_stragglers();
  model_.column_names.assign(file_.column_names.names().begin(), file_.column_names.names().end());
}

void ColumnsSection::merge_stragglers() {
  std::set<int> columns;
  std::set<std::pair<int, int>> taken;
  std::vector<Triplet> kept;
  for (std::size_t k = 0; k < stragglers_.size(); ++k) {
    const auto [row, column, value] = stragglers_[k];
    if (columns.insert(column).second) {
      for (const Entry& entry : model_.matrix.column(column)) taken.emplace(entry.index, column);
    }
    if (taken.emplace(row, column).second) {
      kept.push_back({row, column, value});
    } else {
      lines_.diagnostics().warn(straggler_lines_[k], kRepeated,
                                {file_.column_names[column], model_.row_names[row]});
    }
  }
  add_entries(model_.matrix, kept);
}

}  // namespace lshaped::lp
