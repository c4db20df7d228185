#pragma once

#include <span>
#include <vector>

#include "lshaped/decomposition/oracle.h"

namespace lshaped::decomposition {

// The points (x, θ) of a master at which its objective has one value.
struct LevelSet {
  const lp::Model& first;
  std::span<const Cut> cuts;
  int groups = 0;  // Each has a cut. With none, there is no level.
  double level = 0;
  double depth = 0;  // About how far the level is above the master's minimum.
};

struct Center {
  std::vector<double> point;      // Empty if it was not found.
  std::vector<double> influence;  // Of each cut: its share of its group's duals, or else 1.
};

// The point that maximises the sum of the logarithms of all slacks (Sonnevend 1986), less half the
// square of its distance from `anchor`, in which column j counts in units of reach[j]. The search
// begins at `start`, which need not be inside.
Center find_analytic_center(const LevelSet& set, std::span<const double> anchor,
                            std::span<const double> reach, std::span<const double> start);

}  // namespace lshaped::decomposition
