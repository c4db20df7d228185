#pragma once

#include "lshaped/base/internal/text/lines.h"
#include "lshaped/lp/internal/mps_file.h"
#include "lshaped/stochastic/program.h"
#include "stochastic/src/smps/distributions.h"
#include "stochastic/src/smps/time_file.h"

namespace lshaped::stochastic {

struct StochFile {
  Randomness randomness;
  bool has_end = false;  // ENDATA.
};

// Reads the sections of a stoch file, for a program that has its core and its stages.
StochFile parse_stoch(text::Lines& lines, const lp::MpsFile& core, const Periods& periods,
                      const Program& program, bool inherit_from_core);

// As in the core, a negative upper bound on a column with no lower bound frees the column below.
// This adds that lower bound to each outcome with such an upper one, and warns.
void free_negative_uppers(text::Lines& lines, const lp::MpsFile& core, Randomness& randomness);

}  // namespace lshaped::stochastic
