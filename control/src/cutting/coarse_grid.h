#pragma once

#include <optional>
#include <vector>

#include "control/src/system/system.h"
#include "lshaped/lp/basis.h"

namespace lshaped::control {

// A basis, told by the steps of the horizon so that it can pass from one grid to another.
struct Pattern {
  lp::Basis pieces;  // By step · pieces_per_step + piece.
  lp::Basis rows;    // By step · limits + limit. A row that is slack is basic.
};

// Where a master starts: a basis, and the pieces and rows that it holds. Empty means cold.
struct Start {
  Pattern basis;
  std::vector<bool> pieces;
  std::vector<bool> rows;
};

// The system with its controls held over several steps, and its limits tested at the last of them.
// Nothing if the grid is coarse already.
std::optional<System> coarsen(const System& fine);

// The start that the last basis of coarsen(fine) suggests.
Start refine(const Pattern& coarse, const System& fine);

}  // namespace lshaped::control
