#pragma once

#include <cmath>
#include <cstdint>
#include <functional>
#include <limits>
#include <string_view>
#include <vector>

#include "lshaped/base/error.h"
#include "lshaped/base/internal/text/diagnostics.h"
#include "lshaped/base/internal/text/file.h"
#include "lshaped/base/internal/text/number.h"

namespace lshaped::text {

inline constexpr std::ptrdiff_t kMaxLineLength = 1 << 16;
inline constexpr std::string_view kSeparatorError =
    "'{}' has a decimal comma or a thousands separator; write numbers like 1234.5";
// A magnitude from this on means infinity, in any number.
inline constexpr double kInfiniteMagnitude = 1e30;
// The same for a bound, a right-hand side or a range, as in CPLEX, Gurobi, HiGHS and SCIP.
inline constexpr double kInfiniteLimit = 1e20;

inline double infinite_if_huge(double value) {
  return std::abs(value) >= kInfiniteMagnitude ? std::copysign(HUGE_VAL, value) : value;
}

inline double as_limit(double value) {
  return std::abs(value) >= kInfiniteLimit ? std::copysign(HUGE_VAL, value) : value;
}

enum class Layout : std::uint8_t {
  kFree,   // Whitespace parts the fields.
  kFixed,  // The same, except inside the columns that fixed MPS gives to a name.
};

// Steps through a file in the style of MPS, and holds the fields of the current line.
class Lines {
 public:
  Lines(const File& file, Layout layout);

  // Moves to the next line that is neither blank nor a comment. False at the end of the file.
  bool next();

  [[nodiscard]] int line() const { return line_; }
  // Whether no earlier line is indented less.
  [[nodiscard]] bool is_header() const { return is_header_; }
  [[nodiscard]] bool ends_in_line_break() const { return next_ <= end_; }
  [[nodiscard]] std::size_t bytes_left() const { return next_ < end_ ? end_ - next_ : 0; }

  [[nodiscard]] int size() const { return size_; }
  [[nodiscard]] std::string_view operator[](int field) const { return fields_[field]; }
  void truncate(int size) { size_ = size; }
  // The text from the start of one field to the end of another.
  [[nodiscard]] std::string_view between(int first, int last) const {
    return {fields_[first].data(), fields_[last].data() + fields_[last].size()};
  }
  // Makes that text one field.
  void join(int first, int last);

  // Never NaN, but may be infinite.
  [[nodiscard]] double number(int field) const {
    const double value = parse_number(fields_[field]);
    return std::abs(value) < kInfiniteMagnitude ? value : infinity(field, value);
  }
  [[nodiscard]] double limit(int field) const { return as_limit(number(field)); }
  [[nodiscard]] bool is_number(int field) const {
    return !std::isnan(parse_number(fields_[field]));
  }

  [[noreturn]] void fail(std::string_view message, Words words = {}) const {
    diagnostics_.fail(line_, message, words);
  }
  void warn(std::string_view message, Words words = {}) {
    diagnostics_.warn(line_, message, words);
  }
  // For what is found out after its line has passed.
  [[nodiscard]] Diagnostics& diagnostics() { return diagnostics_; }

 private:
  void split_line();
  [[noreturn]] void refuse_length() const;
  void join_fixed_names(const char* margin);
  [[nodiscard]] double infinity(int field, double value) const;

  const char* next_;
  const char* end_;
  Layout layout_;
  int line_ = 0;
  std::ptrdiff_t margin_ = std::numeric_limits<std::ptrdiff_t>::max();  // The headers' indentation.
  bool is_header_ = false;
  int size_ = 0;
  std::vector<std::string_view> fields_;
  Diagnostics diagnostics_;
};

// Every line, without its ending. Throws an Error if one is too long.
std::vector<std::string_view> lines_of(const File& file);

// Calls `parse` in the free layout and, if that throws an Error, in the fixed one. Delivers the
// warnings of the reading that succeeded, or throws the error of the one that came further.
void parse_free_or_fixed(const File& file, const WarningHandler& warn,
                         const std::function<void(Lines&)>& parse);

}  // namespace lshaped::text
