#include "lp/src/mps/sections.h"

#include <cmath>

#include "lshaped/lp/internal/mps_file.h"

namespace lshaped::lp {
namespace {

using text::matches;
using text::matches_any;

bool can_be_met(const MpsRow& row) {
  const auto [lower, upper] = row.limits();
  return lower < kInfinity && upper > -kInfinity;
}

void add_statement(bool sets_lower, bool sets_upper, StatedBound& stated) {
  using enum StatedBound;
  if (!sets_lower && !sets_upper) return;
  const StatedBound one_side = sets_lower ? kLower : kUpper;
  const StatedBound bound = sets_lower && sets_upper ? kFixed : one_side;
  stated = stated == kNone || stated == bound ? bound : kSeveral;
}

}  // namespace

LimitSections::LimitSections(text::Lines& lines, MpsFile& file, Model& model)
    : lines_(lines),
      file_(file),
      model_(model),
      rhs_given_(file.row_names.size()),
      bounded_(model_.columns()),
      integer_(model_.columns()) {
  model_.column_lower.assign(model_.columns(), 0);
  model_.column_upper.assign(model_.columns(), kInfinity);
  file_.lower_given.assign(model_.columns(), false);
  file_.stated_bounds.assign(model_.columns(), StatedBound::kNone);
  for (const int column : model_.integer_columns) integer_[column] = true;
}

int LimitSections::first_pair(std::string_view& set) {
  const bool is_named = lines_.size() % 2 == 1;
  if (lines_.size() < 2 ||
      (!is_named && !lines_.is_number(1) && !file_.row_names.contains(lines_[0]))) {
    lines_.fail("expected a set's name, then pairs of a row and a value");
  }
  if (!is_named) return 0;
  // A line that lost its set's name and a value must not pass for another set.
  static_cast<void>(file_.row(lines_, 1));
  return is_in_set(lines_[0], set) ? 1 : lines_.size();
}

bool LimitSections::is_in_set(std::string_view name, std::string_view& set) {
  if (set.empty()) set = name;
  if (text::same(name, set) || matches(name, set)) return true;
  lines_.warn("ignoring the set '{}'; only the first, '{}', is used", {name, set});
  return false;
}

void LimitSections::read_rhs() {
  for (int field = first_pair(file_.rhs_set); field < lines_.size(); field += 2) {
    const int position = file_.row_position(lines_, field);
    const int row = file_.row_of_name[position];
    const double value = lines_.number(field + 1);
    if (rhs_given_[position]) {
      lines_.warn("row '{}' has two right-hand sides; keeping the first", {lines_[field]});
    } else if (row == MpsFile::kObjective) {
      if (std::isinf(value)) lines_.fail("the objective's constant is infinite");
      model_.constant = 0 - value;
    } else if (row != MpsFile::kDroppedRow) {
      MpsRow& stated = file_.rows[row];
      stated.rhs = text::as_limit(value);
      // In a core, a huge number that no row could meet holds the place of random ones.
      if (file_.is_core && !can_be_met(stated)) stated.rhs = value;
      require_limits(row);
    }
    rhs_given_[position] = true;
  }
}

void LimitSections::read_range() {
  for (int field = first_pair(file_.range_set); field < lines_.size(); field += 2) {
    const int row = file_.row(lines_, field);
    const double value = lines_.limit(field + 1);
    if (row < 0) {
      lines_.warn("ignoring the range of the free row '{}'", {lines_[field]});
    } else if (file_.rows[row].range) {
      lines_.warn("row '{}' has two ranges; keeping the first", {lines_[field]});
    } else {
      file_.rows[row].range = value;
      require_limits(row);
    }
  }
}

void LimitSections::require_limits(int row) const {
  if (can_be_met(file_.rows[row])) return;
  lines_.fail("row '{}' cannot meet an infinite right-hand side", {model_.row_names[row]});
}

int LimitSections::bound_column_field(bool needs_value) const {
  const int least = needs_value ? 3 : 2;
  if (lines_.size() < least || lines_.size() > 4) {
    lines_.fail("expected a bound's type, set, column and value");
  }
  if (lines_.size() != 3) return lines_.size() / 2;
  if (!lines_.is_number(2) && file_.column_names.contains(lines_[2]) && needs_value) {
    lines_.fail("the {} bound of '{}' has no value", {lines_[0], lines_[2]});
  }
  const bool lacks_set =
      needs_value ||
      (lines_.is_number(2) && !file_.column_names.contains(lines_[2]) &&
       (file_.column_names.contains(lines_[1]) || !matches(lines_[1], file_.bound_set)));
  return lacks_set ? 1 : 2;
}

// Several programs write the bounds of a column that they leave out of COLUMNS for being empty.
int LimitSections::find_or_add_column(int field) {
  const std::string_view name = lines_[field];
  if (const int known = file_.column_names.find(name); known != text::NameTable::kAbsent) {
    return known;
  }
  if (matches(name, file_.bound_set)) lines_.fail("expected a column after the set '{}'", {name});
  lines_.warn(kUnusedColumnWarning, {name});
  file_.column_names.insert(name);
  file_.lower_given.push_back(false);
  file_.stated_bounds.push_back(StatedBound::kNone);
  bounded_.push_back(false);
  integer_.push_back(false);
  model_.column_names.emplace_back(name);
  return model_.add_column(0, 0, kInfinity);
}

void LimitSections::read_bound() {
  const std::string_view type = lines_[0];
  const bool sets_lower = matches_any(type, {"LO", "FX", "LI"});
  const bool sets_upper = matches_any(type, {"UP", "FX", "UI"});
  if (!sets_lower && !sets_upper && !matches_any(type, {"FR", "MI", "PL", "BV"})) {
    if (matches_any(type, {"SC", "SI"})) {
      lines_.fail("{} bounds (semi-continuous columns) are not supported yet", {type});
    }
    lines_.fail("unknown bound type '{}'", {type});
  }
  const int field = bound_column_field(sets_lower || sets_upper);
  // A name with a blank in it must not pass for a new column, or for another set.
  if (field + 1 < lines_.size() && !lines_.is_number(field + 1)) {
    static_cast<void>(file_.column(lines_, field));
  }
  if (field == 2 && !is_in_set(lines_[1], file_.bound_set)) return;

  const int column = find_or_add_column(field);
  bounded_[column] = true;
  add_statement(sets_lower, sets_upper, file_.stated_bounds[column]);
  if (matches_any(type, {"BV", "LI", "UI"})) integer_[column] = true;
  if (sets_lower) set_lower(column, lines_.limit(field + 1));
  if (sets_upper) set_upper(column, lines_.limit(field + 1));
  if (matches_any(type, {"FR", "MI"})) set_lower(column, -kInfinity);
  if (matches_any(type, {"FR", "PL"})) set_upper(column, kInfinity);
  if (matches(type, "BV")) {
    set_lower(column, 0);
    set_upper(column, 1);
  }
}

void LimitSections::set_lower(int column, double value) {
  if (value == kInfinity) lines_.fail("a lower bound cannot be plus infinity");
  model_.column_lower[column] = value;
  file_.lower_given[column] = true;
}

void LimitSections::set_upper(int column, double value) {
  if (value == -kInfinity) lines_.fail("an upper bound cannot be minus infinity");
  model_.column_upper[column] = value;
  if (value < 0) negative_uppers_.emplace_back(column, lines_.line());
}

void LimitSections::free_negative_uppers() {
  for (const auto& [column, line] : negative_uppers_) {
    if (file_.lower_given[column] || model_.column_upper[column] >= 0) continue;
    lines_.diagnostics().warn(line, kNegativeUpperWarning, {file_.column_names[column]});
    model_.column_lower[column] = -kInfinity;
  }
}

void LimitSections::finish() {
  free_negative_uppers();
  model_.row_lower.reserve(file_.rows.size());
  model_.row_upper.reserve(file_.rows.size());
  for (const MpsRow& row : file_.rows) {
    const auto [lower, upper] = row.limits();
    model_.row_lower.push_back(lower);
    model_.row_upper.push_back(upper);
  }
  model_.integer_columns.clear();
  for (int column = 0; column < model_.columns(); ++column) {
    if (!integer_[column]) continue;
    model_.integer_columns.push_back(column);
    if (!bounded_[column]) model_.column_upper[column] = 1;
  }
}

std::pair<double, double> MpsRow::limits() const {
  const double width = range ? std::abs(*range) : (kind == Kind::kEqual ? 0 : kInfinity);
  const bool rhs_is_upper = kind == Kind::kLess || (kind == Kind::kEqual && range.value_or(0) < 0);
  const double outwards = rhs_is_upper ? -1 : 1;
  double far = width == kInfinity ? outwards * kInfinity : rhs + outwards * width;
  if (width > 0 && outwards * far >= text::kInfiniteLimit) far = outwards * kInfinity;
  return rhs_is_upper ? std::pair(far, rhs) : std::pair(rhs, far);
}

}  // namespace lshaped::lp
