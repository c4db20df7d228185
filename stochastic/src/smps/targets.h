#pragma once

#include <array>
#include <cmath>
#include <cstdint>
#include <set>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "lshaped/base/internal/text/lines.h"
#include "lshaped/lp/internal/mps_file.h"
#include "lshaped/stochastic/program.h"

namespace lshaped::stochastic {

enum class Modifier : std::uint8_t { kReplace, kAdd, kMultiply };

// A right-hand side so large is a placeholder, and a shift from it would lose the value's digits.
inline bool has_placeholder(const lp::MpsRow& row) {
  constexpr double kPlaceholder = 1e10;
  return std::abs(row.rhs) >= kPlaceholder && !row.range;
}

// A location that a stoch file mentions.
struct Site {
  Location location;
  int stage = 0;
  double core_value = 0;
};

// What a record of a stoch file names: a number of the core file, and the sites that follow from
// it.
struct Target {
  enum class Kind : std::uint8_t {
    kDirect,    // Each site takes the number itself.
    kRhs,       // The site is the shift from the core's right-hand side.
    kConstant,  // The number is the objective's right-hand side, the negative of its site.
    kRange,     // The sites are the row's limits.
  };

  Kind kind = Kind::kDirect;
  int count = 0;  // No site for a dropped row, and two for both limits of a row or column.
  std::array<int, 2> sites = {};
  double base = 0;  // The core file's number, unless the kind is kDirect.
};

// Turns the names in a stoch file into sites, and its numbers into their values.
class Targets {
 public:
  // A shift cannot be infinite. So value() adds to `unlimited_rows` each row whose right-hand side
  // it finds infinite, and the file must then be read again, which gives those rows limits.
  Targets(const text::Lines& lines, const lp::MpsFile& core, const Program& program,
          std::set<int>& unlimited_rows)
      : lines_(lines), core_(core), program_(program), unlimited_rows_(unlimited_rows) {}

  // The target of the line's first field and the row, or the set of bounds, in the given field.
  int find_entry(int row_field) {
    if (last_ >= 0) {
      const int guess = entries_[last_].successor;
      if (guess >= 0 && text::same(lines_[row_field], entries_[guess].row) &&
          text::same(lines_[0], entries_[guess].name)) {
        return last_ = guess;
      }
    }
    return look_up_entry(row_field);
  }
  // The field of the column, if the line is a bound's record; otherwise 0.
  [[nodiscard]] int bound_column_field() const {
    return lines_[0].size() == 2 && lines_.size() >= 3 ? look_for_bound() : 0;
  }
  int find_bound(int column_field);

  [[nodiscard]] const Target& operator[](int target) const { return entries_[target].target; }
  // The value of a target's k-th site, given the number in the file.
  [[nodiscard]] double value(const Target& target, int k, Modifier modifier, double number);
  // The rate at which that changes with the number. The target is no range.
  [[nodiscard]] double rate(const Target& target, int k, Modifier modifier) const;

  [[nodiscard]] const std::vector<Site>& sites() const { return sites_; }
  int find_site(const Location& location);

 private:
  // What the first field of a record stands for, if not a column.
  enum Subject : std::int8_t { kRhsSet = -1, kRangeSet = -2, kUp = -3, kLo = -4, kFx = -5 };

  // Scenarios mostly repeat the same records in the same order, so each knows what came next.
  struct Known {
    std::string_view name;
    std::string_view row;
    int successor = -1;
    Target target;
  };

  static std::uint64_t key(int high, int low) {
    return std::uint64_t{static_cast<std::uint32_t>(high)} << 32 | static_cast<std::uint32_t>(low);
  }

  int look_up_entry(int row_field);
  [[nodiscard]] int look_for_bound() const;
  int find_bound(Subject type, int column);
  int find_stated_bound();
  [[nodiscard]] int subject(int row) const;
  Target make_entry(int subject, int row);
  Target make_row_target(int subject, int row);
  Target both_or_either(bool lower, bool upper, const Location& lower_location,
                        const Location& upper_location);
  double core_value(const Location& location);

  const text::Lines& lines_;
  const lp::MpsFile& core_;
  const Program& program_;
  std::set<int>& unlimited_rows_;
  std::vector<Known> entries_;
  int last_ = -1;
  std::vector<Site> sites_;
  std::unordered_map<std::uint64_t, int> target_of_key_;
  std::unordered_map<std::uint64_t, int> site_of_key_;
  lp::SparseMatrix by_rows_;  // The core's matrix, once a coefficient has been asked for.
};

}  // namespace lshaped::stochastic
