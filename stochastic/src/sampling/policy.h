#pragma once

#include <span>
#include <vector>

#include "lshaped/decomposition/oracle.h"
#include "lshaped/stochastic/sampling.h"
#include "stochastic/src/solve/job.h"

namespace lshaped::stochastic {

// A way to go on from a plan: each stage solves its own LP, or integer program, in which cuts stand
// for the future. No stage sees a later one's numbers, so whatever the cuts are, its expected
// objective is one that can be attained. With two stages it has no cuts, and is the best recourse.
class Policy {
 public:
  // The program has at least two stages, and no tree.
  explicit Policy(Job job) : job_(std::move(job)), cuts_(job_.program.stages()) {}

  // Makes cuts around the decisions that follow from these plans, on samples of its own. Returns
  // kOptimal, unless a limit or a numerical failure stopped it.
  Status train(std::span<const std::vector<double>> plans, const Sampling& sampling);

  struct Walk {
    Status status = Status::kOptimal;  // As for train().
    // Of each scenario. Infinite where a stage had no feasible decision.
    std::vector<double> objectives;
  };
  // Follows the plan through a sample of paths (see draw.h). No call affects another's result.
  Walk follow(std::span<const double> plan, const Program& paths) const;

 private:
  class Stages;

  Job job_;
  std::vector<std::vector<decomposition::Cut>> cuts_;  // By stage.
};

}  // namespace lshaped::stochastic
