#pragma once

#include <span>

namespace lshaped::lp {

// Something that limits the step: a reduced cost on its way to zero in the dual simplex, a basic
// variable on its way to a bound in the primal. It is reached at the step slack / rate.
struct Breakpoint {
  int variable = 0;
  double slack = 0;  // May be slightly negative.
  double rate = 0;   // Positive: the magnitude of the pivot that it offers.
  // Stepping past it lowers the objective's rate of gain by rate · range. In the dual simplex this
  // is the distance to the variable's other bound. Infinite where it cannot be passed.
  double range = 0;
};

// Chooses the entering variable of the dual simplex, or the leaving variable of the primal.
class RatioTest {
 public:
  struct Choice {
    int pivot = 0;   // An index into the breakpoints, as they were left.
    int passed = 0;  // The first so many are stepped past: their variables change bounds.
  };

  virtual ~RatioTest() = default;

  // There is at least one breakpoint, and they may be reordered. `slope` is the objective's rate
  // of gain at the start of the step. A slack may end as low as −tolerance.
  virtual Choice choose(std::span<Breakpoint> breakpoints, double slope, double tolerance) = 0;
};

}  // namespace lshaped::lp
