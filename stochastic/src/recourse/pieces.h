#pragma once

#include <vector>

#include "stochastic/src/two_stage/box.h"

// The scenarios are cut into *pieces*. Runs of pieces make the *groups* that get a cut each, and
// also the *lanes* that are worked on side by side.
namespace lshaped::stochastic {

struct Piece {
  int group = 0;
  Box box;
};

// Enough to balance many threads or ranks, yet each long enough to reuse its bases.
int count_lanes(const TwoStage& problem, int ranks = 1);

// At least one for each lane. A scenario's group does not depend on the number of ranks.
std::vector<Piece> cut_into_pieces(const TwoStage& problem, int groups, int ranks = 1);

}  // namespace lshaped::stochastic
