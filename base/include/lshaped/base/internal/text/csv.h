#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "lshaped/base/internal/text/diagnostics.h"

namespace lshaped::text {

// From the least likely to be part of a cell.
inline constexpr std::string_view kCsvSeparators = "\t;,";
inline constexpr std::string_view kOpenQuoteError = "a quote is not closed";

// Quoted, on one line, and behind an apostrophe if a spreadsheet would run it as a formula.
std::string text_cell(std::string_view name);
// Without that apostrophe.
std::string unguarded(const std::string& cell);

// The cells of a line, trimmed, less the empty ones at its end. Nothing if a quote is left open.
std::optional<std::vector<std::string>> split_cells(std::string_view line, char separator);

struct CsvHeader {
  char separator = ',';
  int width = 0;
  std::vector<int> columns;  // Of the titles that were asked for.
};

// Nothing unless the line has a cell for each title, in any order and letter case.
std::optional<CsvHeader> as_header(std::string_view line, Words titles);

}  // namespace lshaped::text
