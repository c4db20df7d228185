#include "lshaped/base/internal/text/csv.h"

#include <algorithm>

#include "lshaped/base/internal/text/words.h"

namespace lshaped::text {
namespace {

// Apostrophes are skipped, so that a name which starts with one stays distinct when guarded.
bool needs_guard(std::string_view name) {
  const std::size_t first = name.find_first_not_of('\'');
  return first != std::string_view::npos && name.find_first_of("=+-@\t\r") == first;
}

}  // namespace

std::string text_cell(std::string_view name) {
  std::string cell = needs_guard(name) ? "\"'" : "\"";
  for (const char c : name) cell.append(c == '"' ? 2 : 1, c == '\n' || c == '\r' ? ' ' : c);
  return cell + '"';
}

std::string unguarded(const std::string& cell) {
  return cell.starts_with('\'') && needs_guard(cell) ? cell.substr(1) : cell;
}

std::optional<std::vector<std::string>> split_cells(std::string_view line, char separator) {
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
    cells.emplace_back(trimmed(cell.append(line.substr(0, end))));
    line.remove_prefix(std::min(end + 1, line.size()));
  }
  while (!cells.empty() && cells.back().empty()) cells.pop_back();
  return cells;
}

std::optional<CsvHeader> as_header(std::string_view line, Words titles) {
  for (const char separator : kCsvSeparators) {
    const auto cells = split_cells(line, separator);
    if (!cells) continue;
    CsvHeader header{separator, static_cast<int>(cells->size())};
    for (const std::string_view title : titles) {
      const auto found = std::ranges::find_if(
          *cells, [&](const std::string& cell) { return matches(cell, title); });
      if (found != cells->end()) header.columns.push_back(static_cast<int>(found - cells->begin()));
    }
    if (header.columns.size() == titles.size()) return header;
  }
  return std::nullopt;
}

}  // namespace lshaped::text
