#pragma once

#include <string_view>

#include "lshaped/stochastic/program.h"

namespace lshaped::stochastic {

// The shape of a two-stage extensive form: the first stage, and then each scenario in turn.
struct Layout {
  explicit Layout(const Program& program);

  int first_rows;
  int first_columns;
  int second_rows;  // Of one scenario.
  int second_columns;
};

// Throws an Error, which says who needs it, unless a valid program has two stages and a fixed T.
void require_fixed_technology(const Program& program, std::string_view who);

}  // namespace lshaped::stochastic
