#pragma once

#include <span>
#include <vector>

#include "decomposition/src/gub/working_basis.h"

namespace lshaped::decomposition {

// A lower bound on cost·x plus the highest cut of each group over a polyhedron, with its proof.
struct DualBound {
  double value = -kInfinity;
  double terms = 0;                 // The sum of the magnitudes that make it up.
  std::vector<double> multipliers;  // By variable. Those of the columns are their reduced costs.
  std::vector<lp::Entry> shares;    // Of cuts. They are positive, and total 1 in each group.
};

// Weak duality, on the LP's own numbers. It holds whatever the multipliers of the rows and the
// shares are, so long as each group with a cut has a positive share: it mends their signs and
// totals. As in the kernel, a reduced cost counts as zero if it is rounding, and within
// `tolerance`. Its column is then taken to stay at x.
DualBound prove_bound(std::span<const double> costs, const Polyhedron& limits, const CutTable& cuts,
                      DualBound guess, std::span<const double> x, double tolerance);

}  // namespace lshaped::decomposition
