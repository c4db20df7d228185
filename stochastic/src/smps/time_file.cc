#include "stochastic/src/smps/time_file.h"

#include <algorithm>
#include <string>
#include <utility>

namespace lshaped::stochastic {
namespace {

using text::matches;

constexpr int kMaxStages = 10'000;
constexpr int kAbsent = text::NameTable::kAbsent;

// With one space for each run of blanks.
std::string capitals(std::string_view name) {
  std::string result;
  for (const char c : name) {
    const bool is_blank = static_cast<unsigned char>(c) <= ' ';
    if (!is_blank || !result.ends_with(' ')) result += is_blank ? ' ' : text::capital(c);
  }
  return result;
}

class TimeParser {
 public:
  TimeParser(text::Lines& lines, const lp::MpsFile& core, Program& program, bool joins_names)
      : lines_(lines), core_(core), program_(program), joins_names_(joins_names) {
    program_.row_stages.assign(program.core.rows(), kAbsent);
    program_.column_stages.assign(program.core.columns(), kAbsent);
  }

  Periods parse() && {
    if (!lines_.next()) lines_.fail("the file is empty");
    if (at("TIME") || at("NAME")) next();
    if (!at("PERIODS")) refuse_line("PERIODS");
    if (lines_.size() > 1 && matches(lines_[1], "EXPLICIT")) {
      read_explicit();
    } else {
      read_implicit();
    }
    if (periods_.size() == 0) lines_.fail("the time file names no period");
    require_staircase();
    program_.stage_names.assign(periods_.names.names().begin(), periods_.names.names().end());
    return std::move(periods_);
  }

 private:
  [[nodiscard]] bool at(std::string_view keyword) const { return matches(lines_[0], keyword); }

  bool next() { return core_.next_record(lines_); }

  [[noreturn]] void refuse_line(std::string_view expected) const {
    lines_.fail("expected {} in a time file, but found '{}'", {expected, lines_[0]});
  }

  // Whether the line ends in a period's name that starts in this field.
  bool ends_in_period(int field) {
    if (joins_names_ && lines_.size() > field) lines_.join(field, lines_.size() - 1);
    return lines_.size() == field + 1;
  }

  void add_period(std::string_view name) {
    if (!periods_.names.insert(name).second) lines_.fail("period '{}' is named twice", {name});
    if (periods_.size() > kMaxStages) {
      lines_.fail("there are more periods than the limit of {}", {std::to_string(kMaxStages)});
    }
    periods_.in_capitals.try_emplace(capitals(name), periods_.size() - 1);
    period_lines_.push_back(lines_.line());
  }

  void read_implicit() {
    while (next()) read_start();
    if (!at("ENDATA")) refuse_line("an indented line or ENDATA");
    const auto stage_at = [](const std::vector<int>& starts, int position) {
      const auto after = std::ranges::upper_bound(starts, position);
      return std::max(static_cast<int>(after - starts.begin()) - 1, 0);
    };
    for (int j = 0; j < program_.core.columns(); ++j) {
      program_.column_stages[j] = stage_at(first_columns_, j);
    }
    for (int position = 0; position < core_.row_names.size(); ++position) {
      const int row = core_.row_of_name[position];
      if (row >= 0) program_.row_stages[row] = stage_at(first_rows_, position);
    }
  }

  void read_start() {
    if (!ends_in_period(2)) lines_.fail("expected a period's first column, first row and name");
    const int column = core_.column(lines_, 0);
    int position = core_.row_position(lines_, 1);
    if (periods_.size() == 0) {
      if (core_.row_of_name[position] < 0) position = 0;
      if (column > 0) {
        lines_.warn("the first period starts at '{}'; adding the columns before it", {lines_[0]});
      }
    } else if (column < first_columns_.back() || position < first_rows_.back() ||
               (column == first_columns_.back() && position == first_rows_.back())) {
      lines_.fail("the periods are out of order: in the core, '{}' does not start after '{}'",
                  {lines_[2], periods_.names[periods_.size() - 1]});
    }
    add_period(lines_[2]);
    first_columns_.push_back(column);
    first_rows_.push_back(position);
  }

  void read_explicit() {
    while (next()) {
      if (!ends_in_period(0)) lines_.fail("expected only a period's name");
      add_period(lines_[0]);
    }
    while (!at("ENDATA")) {
      if (at("ROWS")) {
        while (next()) assign(program_.row_stages, core_.row(lines_, 0));
      } else if (at("COLUMNS") || at("COLS")) {
        while (next()) assign(program_.column_stages, core_.column(lines_, 0));
      } else {
        refuse_line("ROWS, COLUMNS or ENDATA");
      }
    }
    require_assigned("row", program_.row_stages, program_.core.row_names);
    require_assigned("column", program_.column_stages, program_.core.column_names);
  }

  void assign(std::vector<int>& stages, int index) {
    if (!ends_in_period(1)) lines_.fail("expected a name and its period");
    const int stage = periods_.find(lines_[1]);
    if (stage == kAbsent) lines_.fail("unknown period '{}'", {lines_[1]});
    if (index < 0) return;  // A free row.
    if (stages[index] != kAbsent && stages[index] != stage) {
      lines_.fail("'{}' is put in two periods", {lines_[0]});
    }
    stages[index] = stage;
  }

  void require_assigned(std::string_view what, const std::vector<int>& stages,
                        const std::vector<std::string>& names) const {
    const auto missing = std::ranges::find(stages, kAbsent);
    if (missing == stages.end()) return;
    lines_.fail("{} '{}' is in no period", {what, names[missing - stages.begin()]});
  }

  void require_staircase() const {
    for (int j = 0; j < program_.core.columns(); ++j) {
      const int stage = program_.column_stages[j];
      for (const auto [i, value] : program_.core.matrix.column(j)) {
        if (program_.row_stages[i] >= stage) continue;
        lines_.diagnostics().fail(period_lines_[stage], kLaterColumnError,
                                  {program_.core.row_names[i], core_.column_names[j]});
      }
    }
  }

  text::Lines& lines_;
  const lp::MpsFile& core_;
  Program& program_;
  bool joins_names_;  // A period's name is the rest of its line.
  Periods periods_;
  std::vector<int> period_lines_;
  std::vector<int> first_columns_;
  std::vector<int> first_rows_;  // Positions in the core file.
};

}  // namespace

int Periods::find(std::string_view name) const {
  if (const int stage = names.find(name); stage != kAbsent) return stage;
  const auto found = in_capitals.find(capitals(name));
  return found == in_capitals.end() ? kAbsent : found->second;
}

Periods parse_time(const text::File& file, const lp::MpsFile& core, Program& program,
                   const WarningHandler& warn) {
  Periods periods;
  const auto parse = [&](bool joins_names) {
    text::parse_free_or_fixed(file, warn, [&](text::Lines& lines) {
      periods = TimeParser(lines, core, program, joins_names).parse();
    });
  };
  // The fixed layout comes first, or else the end of a row's name could pass for a period's start.
  try {
    parse(/*joins_names=*/false);
  } catch (const Error&) {
    parse(/*joins_names=*/true);
  }
  return periods;
}

}  // namespace lshaped::stochastic
