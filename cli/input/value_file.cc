#include "cli/input/value_file.h"

#include <unordered_map>
#include <unordered_set>

#include "cli/output/csv.h"
#include "cli/output/text.h"
#include "lshaped/base/internal/text/file.h"
#include "lshaped/base/internal/text/words.h"

namespace lshaped::cli {
namespace {

bool is_json(const text::File& file) {
  return text::unpacked_extension_of(file.path()) == ".json" ||
         text::trimmed(file.text()).starts_with('{');
}

std::vector<Assignment> read_assignments(const text::File& file,
                                         std::span<const std::string> names) {
  const std::unordered_set<std::string_view> known(names.begin(), names.end());
  const auto is_name = [&](std::string_view name) { return known.contains(name); };
  std::vector<Assignment> assignments =
      is_json(file) ? read_json_values(file) : read_csv(file, is_name);
  if (assignments.empty()) file.fail(1, "the file gives no values");
  return assignments;
}

// `role` says what the names are, for messages.
std::vector<double> in_order_of(std::span<const std::string> names, const std::string& role,
                                const text::File& file, std::span<const Assignment> assignments,
                                double omitted) {
  std::unordered_map<std::string_view, int> indices;
  for (int i = 0; i < std::ssize(names); ++i) indices.emplace(names[i], i);
  std::vector<double> values(names.size(), omitted);
  std::vector<int> lines(names.size(), 0);
  for (const auto& [name, value, line] : assignments) {
    const auto found = indices.find(name);
    if (found == indices.end()) file.fail(line, in_quotes(name) + " is not a " + role);
    const int i = found->second;
    if (lines[i] != 0) {
      file.fail(line, in_quotes(name) + " was already given on line " + std::to_string(lines[i]));
    }
    values[i] = value;
    lines[i] = line;
  }
  return values;
}

}  // namespace

std::vector<double> read_start(const std::string& path, std::span<const std::string> columns,
                               const WarningHandler& warn) {
  const text::File file(path);
  const std::vector<Assignment> assignments = read_assignments(file, columns);
  std::vector<double> start = in_order_of(columns, "first-stage column", file, assignments, 0);
  if (const auto omitted = std::ssize(columns) - std::ssize(assignments); omitted > 0) {
    const std::string omits = "omits " + counted(omitted, "first-stage column");
    if (!is_json(file) && !text::starts_with_line_end(file.text().substr(file.text().size() - 1))) {
      file.fail(assignments.back().line, "the file ends within a line and " + omits +
                                             "; is it cut short? If not, end the line");
    }
    warn(path + ": " + omits + ", taken as 0");
  }
  return start;
}

std::vector<double> read_weights(const std::string& path, std::span<const std::string> rows) {
  const text::File file(path);
  const std::vector<Assignment> assignments = read_assignments(file, rows);
  for (const auto& [name, weight, line] : assignments) {
    if (weight <= 0) file.fail(line, "the weight of " + in_quotes(name) + " must be positive");
  }
  return in_order_of(rows, "second-stage row", file, assignments, 1);
}

}  // namespace lshaped::cli
