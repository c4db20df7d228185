#include "stochastic/src/other_methods/layout.h"

#include <algorithm>
#include <string>

#include "lshaped/lp/error.h"

namespace lshaped::stochastic {

Layout::Layout(const Program& program)
    : first_rows(static_cast<int>(std::ranges::count(program.row_stages, 0))),
      first_columns(static_cast<int>(std::ranges::count(program.column_stages, 0))),
      second_rows(program.core.rows() - first_rows),
      second_columns(program.core.columns() - first_columns) {}

void require_fixed_technology(const Program& program, std::string_view who) {
  if (program.stages() != 2) {
    throw Error(std::string(who) + " needs two stages, and this program has " +
                std::to_string(program.stages()));
  }
  for (const auto [kind, row, column] : program.locations) {
    if (kind != Location::Kind::kCoefficient || program.column_stages[column] != 0) continue;
    throw Error(std::string(who) + " needs a fixed technology matrix T, and the entry of column " +
                program.core.column_name(column) + " in row " + program.core.row_name(row) +
                " is random");
  }
}

}  // namespace lshaped::stochastic
