#include "cli/csv.h"

#include <cmath>
#include <optional>
#include <ostream>

#include "cli/text.h"
#include "lp/src/text/number.h"

namespace lshaped::cli {
namespace {

constexpr std::string_view kSeparators = "\t;,";  // From the least likely to be part of a cell.

// Apostrophes are skipped, so that a name which starts with one stays distinct when guarded.
bool needs_guard(std::string_view name) {
  const std::size_t first = name.find_first_not_of('\'');
  return first != std::string_view::npos && name.find_first_of("=+-@\t\r") == first;
}

std::string unguarded(const std::string& cell) {
  return cell.starts_with('\'') && needs_guard(cell) ? cell.substr(1) : cell;
}

// The cells of a line, less the empty ones at either end. Nothing if a quote is left open.
std::optional<std::vector<std::string>> split(std::string_view line, char separator) {
  std::vector<std::string> cells;
  while (!line.empty()) {
    std::string cell;
    const std::size_t first = line.find_first_not_of(' ');
    if (first != std::string_view::npos && line[first] == '"') {
      for (line.remove_prefix(first); line.starts_with('"');) {
        const std::size_t close = line.find('"', 1);
        if (close == std::string_view::npos) return std::nullopt;
        cell += line.substr(1, close - 1);
        line.remove_prefix(close + 1);
        if (line.starts_with('"')) cell += '"';
      }
    }
    const std::size_t end = std::min(line.find(separator), line.size());
    cell += trimmed(line.substr(0, end));
    line.remove_prefix(std::min(end + 1, line.size()));
    if (!cell.empty() || !cells.empty()) cells.push_back(std::move(cell));
  }
  while (!cells.empty() && cells.back().empty()) cells.pop_back();
  return cells;
}

// The separator that makes two cells of the most lines.
char find_separator(std::span<const std::string_view> lines) {
  char best = ',';
  int most = 0;
  for (const char separator : kSeparators) {
    int pairs = 0;
    for (const std::string_view line : lines) {
      const auto cells = split(line, separator);
      pairs += cells && cells->size() == 2 ? 1 : 0;
    }
    if (pairs > most) {
      best = separator;
      most = pairs;
    }
  }
  return best;
}

// Titles and the header come before the first line that has a digit in its second cell.
bool is_heading(const std::vector<std::string>& cells) {
  return cells.size() == 1 ||
         (cells[1].find_first_of("0123456789") == std::string::npos &&
          std::isnan(text::parse_number(cells[1])) && lower_case(cells[1]) != "nan");
}

Assignment to_assignment(const std::vector<std::string>& cells, const TextFile& file, int line) {
  const std::string advice = "; write numbers as 1234.5, with a point and no grouping";
  if (cells.size() != 2) {
    file.fail(line, "expected a name and a number, but found " +
                        counted(std::ssize(cells), "cell") + (cells.size() > 2 ? advice : ""));
  }
  const double value = text::parse_number(trimmed(cells[1]));
  if (!std::isfinite(value)) {
    const bool comma = cells[1].find(',') != std::string::npos;
    file.fail(line, in_quotes(cells[1]) +
                        (comma ? " has a decimal or grouping comma" : " is not a finite number") +
                        advice);
  }
  return {unguarded(cells[0]), value, line};
}

}  // namespace

void write_csv(const NamedValues& named, std::ostream& out) {
  out << "name,value\n";
  std::string line;
  for (std::size_t i = 0; i < named.values.size(); ++i) {
    line = needs_guard(named.names[i]) ? "\"'" : "\"";
    for (const char c : named.names[i]) line.append(c == '"' ? 2 : 1, c);
    line += "\",";
    append_exact(line, named.values[i]);
    line += '\n';
    out << line;
  }
}

std::vector<Assignment> read_csv(const TextFile& file) {
  const std::vector<std::string_view> lines = file.lines();
  const char separator = find_separator(lines);
  std::vector<Assignment> assignments;
  bool past_header = false;
  for (int line = 1; line <= std::ssize(lines); ++line) {
    const auto cells = split(lines[line - 1], separator);
    if (!cells) file.fail(line, "a quote is not closed");
    if (cells->empty()) continue;
    if (past_header || !is_heading(*cells))
      assignments.push_back(to_assignment(*cells, file, line));
    past_header = past_header || cells->size() > 1;
  }
  return assignments;
}

}  // namespace lshaped::cli
