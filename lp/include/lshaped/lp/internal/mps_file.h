#pragma once

#include <cstdint>
#include <optional>
#include <string_view>
#include <utility>
#include <vector>

#include "lshaped/base/internal/text/lines.h"
#include "lshaped/base/internal/text/name_table.h"
#include "lshaped/lp/model.h"

namespace lshaped::lp {

inline constexpr std::string_view kNegativeUpperWarning =
    "column '{}' has a negative upper bound and no lower bound; taking minus infinity for that";
inline constexpr std::string_view kUnusedColumnWarning =
    "column '{}' is in no constraint, nor in the objective";
inline constexpr std::string_view kPastEndWarning = "ignoring the {} section after ENDATA";

// A constraint as MPS states it.
struct MpsRow {
  enum class Kind : std::uint8_t { kLess, kGreater, kEqual };

  Kind kind = Kind::kEqual;
  double rhs = 0;
  std::optional<double> range;

  // Lower and upper.
  [[nodiscard]] std::pair<double, double> limits() const;
};

// Which bound of a column the file gives a value.
enum class StatedBound : std::uint8_t { kNone, kLower, kUpper, kFixed, kSeveral };

// What an MPS file says beyond its model. The names are views into that file, or into the model.
struct MpsFile {
  static constexpr int kObjective = -1;
  static constexpr int kDroppedRow = -2;

  text::NameTable column_names;
  text::NameTable row_names;      // In the file's order, free rows included.
  std::vector<int> row_of_name;   // For each of those, the model's row or a constant above.
  std::vector<MpsRow> rows;       // The model's.
  std::vector<bool> lower_given;  // For each column, whether BOUNDS sets its lower bound.
  std::vector<StatedBound> stated_bounds;  // For each column.
  // Empty where the file names none.
  std::string_view rhs_set;
  std::string_view range_set;
  std::string_view bound_set;
  bool is_core = false;  // Of SMPS.

  // Each fails on an unknown name.
  [[nodiscard]] int row_position(const text::Lines& lines, int field) const {
    const int position = row_names.find(lines[field]);
    if (position == text::NameTable::kAbsent) lines.fail("unknown row '{}'", {lines[field]});
    return position;
  }
  [[nodiscard]] int row(const text::Lines& lines, int field) const {
    return row_of_name[row_position(lines, field)];
  }
  [[nodiscard]] int column(const text::Lines& lines, int field) const {
    const int index = column_names.find(lines[field]);
    if (index == text::NameTable::kAbsent) lines.fail("unknown column '{}'", {lines[field]});
    return index;
  }

  // Cuts the line at a $ that opens a later field and is not part of a known name.
  void drop_comment(text::Lines& lines) const {
    for (int k = 2; k < lines.size(); ++k) {
      if (lines[k].front() == '$' && !row_names.contains(lines[k]) &&
          !column_names.contains(lines[k])) {
        lines.truncate(k);
      }
    }
  }

  // Moves to the next line of data. False on a header; fails at the end of the file.
  bool next_record(text::Lines& lines) const {
    if (!lines.next()) lines.fail("the file ends without ENDATA; is it cut short?");
    if (lines.is_header()) return false;
    drop_comment(lines);
    return true;
  }
};

// Replaces the model with the core of an SMPS problem, which is MPS or in the LP format.
MpsFile parse_core(const text::File& file, Model& model, const WarningHandler& warn);

}  // namespace lshaped::lp
