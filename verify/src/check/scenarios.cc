#include "verify/src/check/scenarios.h"

#include <algorithm>

#include "lshaped/lp/error.h"
#include "verify/src/check/facts.h"

namespace lshaped::verify {
namespace {

using stochastic::Location;
using stochastic::Program;
using Kind = Location::Kind;

constexpr double kMostScenarios = 1e10;

// The place of each row or column within its stage.
std::vector<int> positions(const Program& program, std::span<const int> stages) {
  std::vector<int> counts(program.stages());
  std::vector<int> places;
  for (const int stage : stages) places.push_back(counts[stage]++);
  return places;
}

// It has an entry, if only a zero, wherever one is random.
lp::SparseMatrix block(const Program& program, int row_stage, int column_stage) {
  const std::vector<int> rows = positions(program, program.row_stages);
  std::vector<std::vector<int>> random(program.core.columns());
  for (const Location& location : program.locations) {
    if (location.kind == Kind::kCoefficient) random[location.column].push_back(location.row);
  }
  lp::SparseMatrix matrix{.rows =
                              static_cast<int>(std::ranges::count(program.row_stages, row_stage))};
  std::vector<int> last_column(program.core.rows(), -1);
  for (int j = 0; j < program.core.columns(); ++j) {
    if (program.column_stages[j] != column_stage) continue;
    const auto add = [&](int i, double value) {
      if (program.row_stages[i] == row_stage && last_column[i] != j)
        matrix.entries.push_back({rows[i], value});
      last_column[i] = j;
    };
    for (const auto [i, value] : program.core.matrix.column(j)) add(i, value);
    for (const int i : random[j]) add(i, 0);
    matrix.close_column();
  }
  return matrix;
}

lp::Model stage_model(const Program& program, int stage) {
  const lp::Model& core = program.core;
  lp::Model model;
  for (int i = 0; i < core.rows(); ++i) {
    if (program.row_stages[i] != stage) continue;
    model.add_row(core.row_lower[i], core.row_upper[i]);
    model.row_names.push_back(core.row_name(i));
  }
  for (int j = 0; j < core.columns(); ++j) {
    if (program.column_stages[j] != stage) continue;
    if (std::ranges::binary_search(core.integer_columns, j))
      model.integer_columns.push_back(model.columns());
    model.add_column(sign_of(core) * core.cost[j], core.column_lower[j], core.column_upper[j]);
    model.column_names.push_back(core.column_name(j));
  }
  model.matrix = block(program, stage, stage);
  return model;
}

}  // namespace

lp::Model first_stage(const Program& program) { return stage_model(program, 0); }

Scenarios::Scenarios(const Program& program)
    : first_(first_stage(program)),
      second_(stage_model(program, 1)),
      technology_(block(program, 1, 0)),
      row_lower_(second_.row_lower),
      row_upper_(second_.row_upper),
      shift_(second_.rows()) {
  if (!(program.scenarios() <= kMostScenarios)) {
    throw Error("a certificate covers at most " + shown(kMostScenarios) +
                " scenarios, and this program has " + shown(program.scenarios()));
  }
  for (const stochastic::Factor& factor : program.factors) digits_.push_back({&factor.outcomes});
  if (!program.tree.parents.empty()) digits_.push_back({&program.tree.nodes, 1});
  for (const Digit& digit : digits_) size_ *= digit.outcomes->size() - digit.first;

  const int sign = sign_of(program.core);
  const bool is_constant_random =
      std::ranges::count(program.locations, Kind::kConstant, &Location::kind) > 0;
  (is_constant_random ? second_ : first_).constant = sign * program.core.constant;
  const std::vector<int> rows = positions(program, program.row_stages);
  const std::vector<int> columns = positions(program, program.column_stages);
  for (const auto& [kind, row, column] : program.locations) {
    const Location local{kind, row < 0 ? -1 : rows[row], column < 0 ? -1 : columns[column]};
    const bool is_technology = column >= 0 && program.column_stages[column] == 0;
    places_.push_back(place_of(local, is_technology, sign));
    places_.back().core = *places_.back().number;
    if (column >= 0 && !is_technology) edits_.push_back(local);
  }
}

Scenarios::Place Scenarios::place_of(const Location& local, bool is_technology, double sign) {
  const auto [kind, i, j] = local;
  if (kind == Kind::kRhsShift) return {&shift_[i]};
  if (kind == Kind::kRowLower) return {&row_lower_[i]};
  if (kind == Kind::kRowUpper) return {&row_upper_[i]};
  if (kind == Kind::kColumnLower) return {&second_.column_lower[j]};
  if (kind == Kind::kColumnUpper) return {&second_.column_upper[j]};
  if (kind == Kind::kCost) return {&second_.cost[j], sign};
  if (kind == Kind::kConstant) return {&second_.constant, sign};
  lp::SparseMatrix& matrix = is_technology ? technology_ : second_.matrix;
  lp::Entry* entry = &matrix.entries[matrix.starts[j]];
  while (entry->index != i) ++entry;
  return {&entry->value};
}

void Scenarios::select(std::int64_t scenario) {
  probability_ = 1;
  for (std::size_t d = digits_.size(); d-- > 0;) {
    auto& [outcomes, first, current] = digits_[d];
    const int base = outcomes->size() - first;
    const int outcome = first + static_cast<int>(scenario % base);
    scenario /= base;
    probability_ *= outcomes->probabilities[outcome];
    if (outcome == current) continue;
    if (current >= 0) {
      for (const lp::Entry& entry : outcomes->values.column(current))
        *places_[entry.index].number = places_[entry.index].core;
    }
    for (const auto [location, value] : outcomes->values.column(outcome))
      *places_[location].number = places_[location].sign * value;
    current = outcome;
  }
  for (int i = 0; i < second_.rows(); ++i) {
    second_.row_lower[i] = row_lower_[i] + shift_[i];
    second_.row_upper[i] = row_upper_[i] + shift_[i];
  }
}

}  // namespace lshaped::verify
