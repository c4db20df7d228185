#pragma once

#include <cstdint>
#include <vector>

#include "lp/src/deadline.h"
#include "lshaped/decomposition/oracle.h"

namespace lshaped::decomposition {

// What is known before the first integer point.
struct Root {
  std::vector<Cut> cuts;
  double bound = -kInfinity;  // On the loss.
  std::int64_t pivots = 0;    // Other than the oracle's.
};

// Runs the cutting-plane loop without integrality, and keeps its cuts.
Root solve_root(lp::Model master, Oracle& oracle, Options options, const Deadline& deadline,
                Stabilization stabilization);

// Throws an Error unless the model, integer columns and all, and the options are valid.
void require_searchable(const lp::Model& model, const Options& options);

}  // namespace lshaped::decomposition
