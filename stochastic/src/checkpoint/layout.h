#pragma once

#include <cstdint>

#include "decomposition/src/linking.h"
#include "stochastic/src/two_stage/two_stage.h"

namespace lshaped::stochastic {

// A digest of which scenarios are in which group, and of the columns that cuts are in.
std::uint64_t layout_of(const TwoStage& problem, const decomposition::Linking& linking, int groups);

}  // namespace lshaped::stochastic
