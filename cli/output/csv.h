#pragma once

#include <functional>
#include <iosfwd>
#include <vector>

#include "cli/input/value_file.h"
#include "cli/output/report.h"
#include "lshaped/base/internal/text/lines.h"
#include "lshaped/stochastic/analysis.h"

namespace lshaped::cli {

// A header, then a quoted name and a value on each line. A name that a spreadsheet would run as
// a formula gets an apostrophe in front, which read_csv() takes off again.
void write_csv(const NamedValues& named, std::ostream& out);

// Throws an Error unless the cell is a finite number.
double read_number(const std::string& cell, const text::File& file, int line);

using IsName = std::function<bool(std::string_view)>;

// Reads the columns headed "name" and "value", or else lines of a name and a number. Titles above
// them are skipped; `is_name` tells those from a line that has lost its number.
std::vector<Assignment> read_csv(const text::File& file, const IsName& is_name);

// CSV with a line for each scenario: its values and duals in all stages but the first.
void write_recourse_header(const stochastic::Program& program, std::ostream& out);
void write_recourse_line(const stochastic::Program& program,
                         const stochastic::ScenarioSolution& scenario, std::ostream& out);

}  // namespace lshaped::cli
