#pragma once

#include "lshaped/base/internal/text/lines.h"
#include "lshaped/lp/internal/mps_file.h"
#include "stochastic/src/smps/distributions.h"

namespace lshaped::stochastic {

// As in the core, a negative upper bound on a column with no lower bound frees the column below.
// This adds that lower bound to each outcome with such an upper one, and warns.
void free_negative_uppers(text::Lines& lines, const lp::MpsFile& core, Randomness& randomness);

}  // namespace lshaped::stochastic
