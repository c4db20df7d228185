#pragma once

#include <functional>
#include <vector>

#include "lshaped/decomposition/oracle.h"

namespace lshaped::decomposition {

// All that a run of cutting planes has learnt, as a minimisation.
struct Knowledge {
  double lower = -kInfinity;
  double upper = kInfinity;
  std::vector<double> best;  // The point that gave `upper`.
  double radius = 0;         // Of the trust region, if there is one.
  std::vector<Cut> cuts;
};

// Is called after each iteration, and may ask for what is known then.
using Keeper = std::function<void(const std::function<Knowledge()>& known, bool is_last)>;

// As solve(), going on from what a run with the same master and an equal oracle had learnt.
Result resume(const lp::Model& master, Oracle& oracle, const Options& options,
              Stabilization stabilization, const Knowledge& known, const Keeper& keep);

}  // namespace lshaped::decomposition
