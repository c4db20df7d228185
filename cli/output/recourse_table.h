#pragma once

#include <iosfwd>

#include "lshaped/stochastic/analysis.h"

namespace lshaped::cli {

// CSV with a line for each scenario: its values and duals in all stages but the first.
void write_recourse_header(const stochastic::Program& program, std::ostream& out);
void write_recourse_line(const stochastic::Program& program,
                         const stochastic::ScenarioSolution& scenario, std::ostream& out);

}  // namespace lshaped::cli
