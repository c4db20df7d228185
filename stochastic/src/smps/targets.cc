#include "stochastic/src/smps/targets.h"

#include "stochastic/src/program/locations.h"
#include "stochastic/src/smps/time_file.h"

namespace lshaped::stochastic {
namespace {

using lp::MpsFile;
using lp::MpsRow;
using text::matches;
using text::matches_any;
using Kind = Location::Kind;

double modified(double base, Modifier modifier, double number) {
  if (modifier == Modifier::kReplace) return number;
  return modifier == Modifier::kAdd ? base + number : base * number;
}

}  // namespace

int Targets::look_up_entry(int row_field) {
  if (matches(lines_[row_field], core_.bound_set) && !core_.row_names.contains(lines_[row_field])) {
    return find_stated_bound();
  }
  const int row = core_.row(lines_, row_field);
  const int what = subject(row);
  const auto [known, is_new] = target_of_key_.try_emplace(key(what, row), entries_.size());
  if (is_new) entries_.push_back({lines_[0], lines_[row_field], -1, make_entry(what, row)});
  if (last_ >= 0) entries_[last_].successor = known->second;
  return last_ = known->second;
}

int Targets::subject(int row) const {
  const std::string_view name = lines_[0];
  const int column = core_.column_names.find(name);
  if (column != text::NameTable::kAbsent) {
    if (name == core_.rhs_set || name == core_.range_set) {
      lines_.fail("'{}' names both a column and a set of the core; rename one of them", {name});
    }
    return column;
  }
  if (matches(name, core_.range_set)) {
    if (!matches(name, core_.rhs_set)) return kRangeSet;
    if (row >= 0 && core_.rows[row].range) {
      lines_.fail("'{}' names both the core's right-hand sides and its ranges", {name});
    }
  }
  if (matches_any(name, {core_.rhs_set, "RHS", "RIGHT"})) return kRhsSet;
  // A core without such a section could not give the set a name.
  if (core_.rhs_set.empty() && matches(name.substr(0, 3), "RHS")) return kRhsSet;
  if (core_.range_set.empty() && matches_any(name, {"RANGES", "RANGE", "RNG"})) return kRangeSet;
  lines_.fail("unknown column '{}'; nor is it the core's RHS or RANGES set", {name});
}

Target Targets::make_entry(int subject, int row) {
  if (row == MpsFile::kDroppedRow) return {};
  if (subject < 0) return make_row_target(subject, row);
  if (row == MpsFile::kObjective) {
    return {.count = 1, .sites = {find_site({Kind::kCost, -1, subject})}};
  }
  if (program_.row_stages[row] < program_.column_stages[subject]) {
    lines_.fail(kLaterColumnError, {program_.core.row_names[row], lines_[0]});
  }
  return {.count = 1, .sites = {find_site({Kind::kCoefficient, row, subject})}};
}

Target Targets::make_row_target(int subject, int row) {
  if (row == MpsFile::kObjective) {
    if (subject == kRangeSet) lines_.fail("the objective cannot have a range");
    return {Target::Kind::kConstant, 1, {find_site({Kind::kConstant})}, -program_.core.constant};
  }
  const auto [kind, rhs, range] = core_.rows[row];
  const bool is_placeholder = has_placeholder(core_.rows[row]) || unlimited_rows_.contains(row);
  const bool is_range = subject == kRangeSet;
  if (!is_range && !is_placeholder) {
    return {Target::Kind::kRhs, 1, {find_site({Kind::kRhsShift, row})}, rhs};
  }
  if (is_placeholder && target_of_key_.contains(key(is_range ? kRhsSet : kRangeSet, row))) {
    lines_.fail("row '{}' needs a range in the core, or a smaller right-hand side",
                {program_.core.row_names[row]});
  }
  // A range moves the far limit of an inequality, and a right-hand side the near one.
  Target target = both_or_either(kind != (is_range ? MpsRow::Kind::kGreater : MpsRow::Kind::kLess),
                                 kind != (is_range ? MpsRow::Kind::kLess : MpsRow::Kind::kGreater),
                                 {Kind::kRowLower, row}, {Kind::kRowUpper, row});
  if (is_range) target.kind = Target::Kind::kRange;
  target.base = range.value_or(0);
  return target;
}

Target Targets::both_or_either(bool lower, bool upper, const Location& lower_location,
                               const Location& upper_location) {
  Target target;
  if (lower) target.sites[target.count++] = find_site(lower_location);
  if (upper) target.sites[target.count++] = find_site(upper_location);
  return target;
}

int Targets::look_for_bound() const {
  const std::string_view type = lines_[0];
  if (!matches_any(type, {"UP", "LO", "FX", "FR", "MI", "PL", "BV", "LI", "UI", "SC"})) return 0;
  const bool is_a_name =
      core_.column_names.contains(type) || matches_any(type, {core_.rhs_set, core_.range_set});
  if (is_a_name && core_.row_names.contains(lines_[1]) && lines_.is_number(2)) return 0;
  if (!matches_any(type, {"UP", "LO", "FX"})) {
    lines_.fail("random {} bounds are not supported; use UP, LO or FX", {type});
  }
  const bool lacks_set = core_.column_names.contains(lines_[1]) && lines_.is_number(2);
  return lacks_set ? 1 : 2;
}

int Targets::find_bound(int column_field) {
  const int column = core_.column(lines_, column_field);
  Subject type = kFx;
  if (matches(lines_[0], "UP")) type = kUp;
  if (matches(lines_[0], "LO")) type = kLo;
  return find_bound(type, column);
}

// mpi-sppy writes `column set value`, and leaves the bound's type to the core.
int Targets::find_stated_bound() {
  using enum lp::StatedBound;
  const int column = core_.column(lines_, 0);
  const lp::StatedBound stated = core_.stated_bounds[column];
  if (stated == kNone || stated == kSeveral) {
    lines_.fail(
        "the core gives column '{}' {} in the set '{}'; write UP, LO or FX, the set, the "
        "column and the value",
        {lines_[0], stated == kNone ? "no value" : "two bounds", core_.bound_set});
  }
  if (stated == kFixed) return find_bound(kFx, column);
  return find_bound(stated == kLower ? kLo : kUp, column);
}

int Targets::find_bound(Subject type, int column) {
  const auto [known, is_new] = target_of_key_.try_emplace(key(type, column), entries_.size());
  if (is_new) {
    entries_.push_back(
        {.target = both_or_either(type != kUp, type != kLo, {Kind::kColumnLower, -1, column},
                                  {Kind::kColumnUpper, -1, column})});
  }
  return known->second;
}

double Targets::value(const Target& target, int k, Modifier modifier, double number) {
  const Site& site = sites_[target.sites[k]];
  const Kind kind = site.location.kind;
  const bool is_direct = target.kind == Target::Kind::kDirect;
  double value = modified(is_direct ? site.core_value : target.base, modifier, number);
  if (kind == Kind::kRhsShift || side_of(site.location) != 0) value = text::as_limit(value);
  if (target.kind == Target::Kind::kRhs && std::isinf(value)) {
    if (!core_.rows[site.location.row].range) {
      unlimited_rows_.insert(site.location.row);
      return 0;
    }
  } else if (target.kind == Target::Kind::kRhs) {
    value = modifier == Modifier::kAdd ? number : value - target.base;
  } else if (target.kind == Target::Kind::kConstant) {
    value = 0 - value;
  } else if (target.kind == Target::Kind::kRange) {
    MpsRow row = core_.rows[site.location.row];
    row.range = value;
    value = kind == Kind::kRowLower ? row.limits().first : row.limits().second;
  }
  if (!may_take(kind, value)) lines_.fail("the value must be finite here");
  return value;
}

double Targets::rate(const Target& target, int k, Modifier modifier) const {
  const double base =
      target.kind == Target::Kind::kDirect ? sites_[target.sites[k]].core_value : target.base;
  return (target.kind == Target::Kind::kConstant ? -1 : 1) *
         (modifier == Modifier::kMultiply ? base : 1);
}

int Targets::find_site(const Location& location) {
  // Where the kind is not kCoefficient, it takes the place of the row or column that is missing.
  const int tag = -1 - static_cast<int>(location.kind);
  const std::uint64_t site_key =
      key(location.row < 0 ? tag : location.row, location.column < 0 ? tag : location.column);
  const auto [known, is_new] = site_of_key_.try_emplace(site_key, sites_.size());
  if (is_new) sites_.push_back({location, program_.stage_of(location), core_value(location)});
  return known->second;
}

double Targets::core_value(const Location& location) {
  if (location.kind != Kind::kCoefficient) return program_.core_value(location);
  if (by_rows_.columns() == 0) by_rows_ = program_.core.matrix.transposed();
  const lp::Entry* entry = find_coefficient(by_rows_, location);
  return entry == nullptr ? 0 : entry->value;
}

}  // namespace lshaped::stochastic
