#pragma once

#include <iosfwd>
#include <vector>

#include "cli/input/text_file.h"
#include "cli/input/value_file.h"
#include "cli/output/report.h"

namespace lshaped::cli {

// A header, then a quoted name and a value on each line. A name that a spreadsheet would run as
// a formula gets an apostrophe in front, which read_csv() takes off again.
void write_csv(const NamedValues& named, std::ostream& out);

// Reads lines of a name and a number, separated by a comma, a semicolon or a tab.
std::vector<Assignment> read_csv(const TextFile& file);

}  // namespace lshaped::cli
