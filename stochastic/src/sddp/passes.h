#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "stochastic/src/sddp/paths.h"
#include "stochastic/src/sddp/stage_solver.h"

// Each pass is a lane of its own: it reads a frozen approximation, and returns what it would add.
// So it does not matter which thread, or which rank, runs it.
namespace lshaped::stochastic::sddp {

struct Update {
  struct Cuts {
    int node = 0;
    std::vector<double> state;  // At which they were made.
    std::vector<Cut> cuts;
    double rise = 0;  // Of the approximation there.
  };
  struct Basis {
    int node = 0;
    Start start;
  };

  [[nodiscard]] bool has_cuts() const {
    return std::ranges::any_of(cuts, [](const Cuts& some) { return !some.cuts.empty(); });
  }

  Status status = Status::kOptimal;  // Or what ended the pass. Its cuts are valid in any case.
  // What the policy costs: on the path, or in the whole tree. Infinite where it was infeasible.
  double cost = 0;
  std::vector<Cuts> cuts;
  std::vector<Basis> bases;
  Counts counts;
};

// Forward along the path from this state, and back over all the outcomes of each step.
Update follow_path(const Setting& setting, const Path& path, std::span<const double> state);

// Forward and back through every path of a graph without a cycle, depth first. Its cost is an upper
// bound, so the kernel makes and checks each decision.
Update follow_tree(const Setting& setting);

// Its cost is the lower bound that the cuts prove.
Update evaluate_root(const Setting& setting);

// In their order. If it `selects`, it keeps only the cuts that are highest at a visited state.
// After a limit it may drop some.
void apply(std::span<const Update> updates, bool selects, const Run& run,
           Approximation& approximation);

}  // namespace lshaped::stochastic::sddp
