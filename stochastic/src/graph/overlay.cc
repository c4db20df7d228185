#include "stochastic/src/graph/overlay.h"

#include <algorithm>
#include <unordered_map>
#include <utility>

namespace lshaped::stochastic {
namespace {

using Kind = Location::Kind;

// Visits each place at which either has an entry, with the two values.
void compare(std::span<const lp::Triplet> first, std::span<const lp::Triplet> second,
             const auto& visit) {
  const auto precedes = [](std::span<const lp::Triplet> a, std::span<const lp::Triplet> b) {
    return b.empty() ||
           (!a.empty() && std::tie(a[0].row, a[0].column) < std::tie(b[0].row, b[0].column));
  };
  while (!first.empty() || !second.empty()) {
    const bool in_first = !precedes(second, first);
    const bool in_second = !precedes(first, second);
    const lp::Triplet& entry = in_first ? first[0] : second[0];
    visit(entry.row, entry.column, in_first ? first[0].value : 0, in_second ? second[0].value : 0);
    if (in_first) first = first.subspan(1);
    if (in_second) second = second.subspan(1);
  }
}

}  // namespace

std::vector<lp::Entry> Overlay::Changes::with(std::span<const lp::Entry> noise) const {
  std::vector<lp::Entry> values = fixed;
  for (const auto [at, value] : noise) {
    const Target& target = targets[at];
    (target.fixed >= 0 ? values[target.fixed] : values.emplace_back()) = {
        target.location, target.offset + target.scale * value};
  }
  return values;
}

// A row or column that the first block lacks has the numbers of the first that has it.
void Overlay::add_rows(const StageBlocks& stage, const std::string& suffix) {
  for (const Block& block : stage.blocks) {
    for (int i = program_.core.rows() - stage.first_row; i < std::ssize(block.rows); ++i) {
      const Block::Row& row = block.rows[i];
      program_.core.add_row(row.lower, row.upper);
      program_.core.row_names.push_back(row_names_.take(row.name + suffix));
    }
  }
  program_.row_stages.resize(program_.core.rows(), program_.stages());
}

void Overlay::add_columns(const StageBlocks& stage, const std::string& suffix) {
  lp::Model& core = program_.core;
  for (int j = 0; j < stage.columns(); ++j) {
    const auto uses = [j](const Block& block) { return block.columns[j].is_used; };
    const Block::Column& column = std::ranges::find_if(stage.blocks, uses)->columns[j];
    const int added = core.add_column(column.cost, column.lower, column.upper);
    if (stage.is_integer[j]) core.integer_columns.push_back(added);
    core.column_names.push_back(column_names_.take(column.name + suffix));
  }
  program_.column_stages.resize(core.columns(), program_.stages());
}

int Overlay::index_of(const Location& location) {
  const auto [place, is_new] =
      indices_.emplace(std::tuple(location.kind, location.row, location.column),
                       static_cast<int>(program_.locations.size()));
  if (is_new) program_.locations.push_back(location);
  return place->second;
}

// The entries of a free row or of a column at zero do not matter, and are left as they are.
Overlay::Changes Overlay::changes_for(const StageBlocks& stage, const Block& block) {
  const lp::Model& core = program_.core;
  Changes changes;
  std::unordered_map<int, int> places;
  const auto set = [&](const Location& location, double in_core, double value) {
    if (value == in_core) return;
    const int index = index_of(location);
    places.emplace(index, static_cast<int>(changes.fixed.size()));
    changes.fixed.push_back({index, value});
  };
  const Block::Row free;
  for (int k = 0; k < stage.rows; ++k) {
    const int i = stage.first_row + k;
    const Block::Row& row = k < std::ssize(block.rows) ? block.rows[k] : free;
    set({Kind::kRowLower, i}, core.row_lower[i], row.lower);
    set({Kind::kRowUpper, i}, core.row_upper[i], row.upper);
    set({Kind::kRhsShift, i}, 0, row.shift);
  }
  for (int j = stage.first_column; const Block::Column& column : block.columns) {
    set({Kind::kColumnLower, -1, j}, core.column_lower[j], column.lower);
    set({Kind::kColumnUpper, -1, j}, core.column_upper[j], column.upper);
    if (column.is_used) set({Kind::kCost, -1, j}, core.cost[j], column.cost);
    ++j;
  }
  compare(stage.blocks.front().entries, block.entries,
          [&](int i, int j, double in_core, double value) {
            if (i >= stage.first_row + std::ssize(block.rows)) return;
            if (j < stage.first_column || block.columns[j - stage.first_column].is_used)
              set({Kind::kCoefficient, i, j}, in_core, value);
          });
  for (const auto& [location, scale, offset] : block.targets) {
    const int index = index_of(location);
    const auto place = places.find(index);
    changes.targets.push_back({index, scale, offset, place == places.end() ? -1 : place->second});
  }
  return changes;
}

std::vector<Overlay::Changes> Overlay::add_stage(const StageBlocks& stage,
                                                 const std::string& name) {
  const std::string suffix =
      program_.stages() == 0 ? "" : std::string("#").append(std::to_string(program_.stages() + 1));
  add_rows(stage, suffix);
  add_columns(stage, suffix);
  program_.stage_names.push_back(stage_names_.take(name));
  program_.core.constant += stage.constant;
  std::ranges::copy(stage.blocks.front().entries, std::back_inserter(entries_));

  indices_.clear();
  std::vector<Changes> changes;
  changes.reserve(stage.blocks.size());
  for (const Block& block : stage.blocks) changes.push_back(changes_for(stage, block));
  return changes;
}

Program Overlay::finish() && {
  lp::add_entries(program_.core.matrix, entries_);
  program_.core.objective_name = row_names_.take("objective");
  return std::move(program_);
}

}  // namespace lshaped::stochastic
