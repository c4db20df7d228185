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

}  // namespace lshaped::stochastic
