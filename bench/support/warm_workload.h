#pragma once

#include <vector>

#include "lshaped/lp/simplex.h"
#include "lshaped/stochastic/program.h"

namespace lshaped::bench {

// Re-solves that are the same for every solver, and on every run.
struct WarmWorkload {
  struct RowLimits {
    int row = 0;
    double lower = 0;
    double upper = 0;
  };

  // The second stage in one sampled scenario, at the mean-value problem's first-stage solution.
  lp::Model model;
  // Further samples: the limits of the random rows.
  std::vector<std::vector<RowLimits>> scenarios;
  // Rows to add to `model` in turn. Each worsens the optimum, so every earlier optimal solution
  // violates it, whichever of them a solver holds.
  std::vector<lp::Row> cuts;
};

// Throws an Error unless the program has two stages, and only right-hand sides are random.
WarmWorkload make_warm_workload(const stochastic::Program& program);

}  // namespace lshaped::bench
