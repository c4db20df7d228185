#pragma once

#include <optional>
#include <vector>

#include "stochastic/src/two_stage/parts.h"

// What Method::kAuto and Recourse::kAuto choose for a large second stage with few scenarios. Each
// scenario then has its own presolved LP and its own cuts, and a pass is so much work that the step
// rule is chosen to need few.
namespace lshaped::stochastic {

struct LargeStage {
  static constexpr int kMostGroups = 512;  // Of a part.

  std::vector<Part> parts;
  bool affords_centers = false;  // Whether the interior rule's own work is in proportion to a pass.
  bool is_of_small_parts = false;
};

// Nothing, unless most of the second stage is of that kind, or it is large only by having many
// small parts.
std::optional<LargeStage> as_large_stage(const TwoStage& problem, bool may_split);

// Whether the methods for a small second stage are likely to be quicker all the same. With a fixed
// T the mean-value plan is a good start, and a few dozen scenarios repay a small simplex.
bool is_better_as_small(const TwoStage& problem, const LargeStage& large,
                        const lp::Options& kernel);

// A plan with plenty of everything. Where nothing is scarce the second stages take few pivots, and
// most likely are feasible. Empty if none was found.
std::vector<double> generous_plan(const TwoStage& problem, const lp::Options& kernel,
                                  const Run& run);

}  // namespace lshaped::stochastic
