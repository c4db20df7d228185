#pragma once

#include <cstdint>
#include <iosfwd>
#include <span>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "lshaped/lp/analysis.h"

namespace lshaped::cli {

// Null unless there is a value for each name.
struct NamedValues {
  std::span<const std::string> names;
  std::vector<double> values;

  [[nodiscard]] bool known() const { return values.size() == names.size(); }
};

struct NamedIntervals {
  std::span<const std::string> names;
  std::vector<lp::Interval> intervals;  // One for each name.
};

// A matrix by rows. Null if it is empty.
struct Rows {
  std::vector<double> values;
  int width = 1;
};

struct Field;

// What a command has to say, in order: a JSON object, or lines for a person.
using Report = std::vector<Field>;

// An empty string and a number that is not finite are null. Text is UTF-8, as the readers give it.
using Value = std::variant<std::string, double, std::int64_t, bool, NamedValues, NamedIntervals,
                           Rows, Report, std::vector<Report>>;

enum class Shown : std::uint8_t { kAlways, kInJson };

struct Field {
  std::string_view key;
  Value value;
  Shown shown = Shown::kAlways;
};

void write_json(const Report& report, std::ostream& out);

// Leaves out what is null, and shows only the first few nonzeros of NamedValues.
void write_text(const Report& report, std::ostream& out);

// To standard output. Throws an Error if that fails.
void print_report(const Report& report, bool as_json);

}  // namespace lshaped::cli
