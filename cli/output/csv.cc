#include "cli/output/csv.h"

#include <algorithm>
#include <cmath>
#include <ostream>
#include <utility>

#include "cli/output/text.h"
#include "lshaped/base/internal/text/csv.h"
#include "lshaped/base/internal/text/number.h"
#include "lshaped/base/internal/text/words.h"

namespace lshaped::cli {
namespace {

using Cells = std::vector<std::string>;

Cells without_indent(Cells cells) {
  cells.erase(cells.begin(), std::ranges::find_if_not(cells, &std::string::empty));
  return cells;
}

class CsvReader {
 public:
  CsvReader(const text::File& file, const IsName& is_name)
      : file_(file), is_name_(is_name), lines_(text::lines_of(file)) {}

  std::vector<Assignment> read() && {
    const char separator = likeliest_separator();
    for (line_ = 1; line_ <= std::ssize(lines_); ++line_) {
      if (const auto header = text::as_header(lines_[line_ - 1], {"name", "value"})) {
        return read_below(*header);
      }
      const auto cells = text::split_cells(lines_[line_ - 1], separator);
      if (cells && starts_with_name(without_indent(*cells))) break;
    }
    return read_pairs(separator);
  }

 private:
  // The one that makes two cells of the most lines.
  [[nodiscard]] char likeliest_separator() const {
    char best = ',';
    std::ptrdiff_t most = 0;
    for (const char separator : text::kCsvSeparators) {
      const std::ptrdiff_t pairs = std::ranges::count_if(lines_, [&](std::string_view line) {
        const auto cells = text::split_cells(line, separator);
        return cells && without_indent(*cells).size() == 2;
      });
      if (pairs > most) {
        best = separator;
        most = pairs;
      }
    }
    return best;
  }

  std::vector<Assignment> read_below(const text::CsvHeader& header) {
    std::vector<Assignment> assignments;
    for (++line_; line_ <= std::ssize(lines_); ++line_) {
      const Cells cells = split(header.separator);
      if (cells.empty()) continue;
      if (std::ssize(cells) > header.width ||
          std::ssize(cells) <= std::ranges::max(header.columns)) {
        refuse_width(cells, header.width);
      }
      assignments.push_back(assignment(cells[header.columns[0]], cells[header.columns[1]]));
    }
    return assignments;
  }

  std::vector<Assignment> read_pairs(char separator) {
    std::vector<Assignment> assignments;
    bool past_header = false;
    for (line_ = 1; line_ <= std::ssize(lines_); ++line_) {
      const Cells cells = without_indent(split(separator));
      if (cells.empty()) continue;
      if (past_header || !is_heading(cells)) {
        if (cells.size() != 2) refuse_width(cells, 2);
        assignments.push_back(assignment(cells[0], cells[1]));
      }
      past_header = past_header || cells.size() > 1;
    }
    return assignments;
  }

  [[nodiscard]] Cells split(char separator) const {
    auto cells = text::split_cells(lines_[line_ - 1], separator);
    if (!cells) file_.fail(line_, text::kOpenQuoteError);
    return std::move(*cells);
  }

  [[nodiscard]] bool starts_with_name(const Cells& cells) const {
    return !cells.empty() && is_name_(text::unguarded(cells[0]));
  }

  // A title or a header has no name in its first cell, and nothing like a number in its second.
  [[nodiscard]] bool is_heading(const Cells& cells) const {
    if (starts_with_name(cells)) return false;
    return cells.size() == 1 || (cells[1].find_first_of("0123456789") == std::string::npos &&
                                 !text::matches_any(cells[1], {"NAN", "INF", "-INF"}));
  }

  [[noreturn]] void refuse_width(const Cells& cells, int width) const {
    file_.fail(line_, "expected a name and a number, but found " +
                          counted(std::ssize(cells), "cell") +
                          (std::ssize(cells) > width ? "; is there a decimal comma?" : ""));
  }

  [[nodiscard]] Assignment assignment(const std::string& name, const std::string& number) const {
    return {text::unguarded(name), read_number(number, file_, line_), line_};
  }

  const text::File& file_;
  const IsName& is_name_;
  std::vector<std::string_view> lines_;
  int line_ = 0;
};

}  // namespace

void write_csv(const NamedValues& named, std::ostream& out) {
  out << "name,value\n";
  for (std::size_t i = 0; i < named.values.size(); ++i) {
    std::string line = text::text_cell(named.names[i]) + ',';
    append_exact(line, named.values[i]);
    out << line + '\n';
  }
}

double read_number(const std::string& cell, const text::File& file, int line) {
  const double value = text::parse_number(cell);
  if (!std::isfinite(value)) {
    const bool comma = cell.find(',') != std::string::npos;
    file.fail(line, in_quotes(cell) +
                        (comma ? " has a decimal or grouping comma" : " is not a finite number") +
                        "; write numbers as 1234.5, with a point and no grouping");
  }
  return value;
}

std::vector<Assignment> read_csv(const text::File& file, const IsName& is_name) {
  return CsvReader(file, is_name).read();
}

}  // namespace lshaped::cli
