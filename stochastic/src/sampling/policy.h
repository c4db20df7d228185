#pragma once

#include <span>
#include <vector>

#include "lp/src/deadline.h"
#include "lshaped/decomposition/oracle.h"
#include "lshaped/stochastic/sampling.h"

namespace lshaped::stochastic {

// A way to go on from a plan: each stage solves its own LP, or integer program, in which cuts stand
// for the future. No stage sees a later one's numbers, so whatever the cuts are, its expected
// objective is one that can be attained. With two stages it has no cuts, and is the best recourse.
class Policy {
 public:
  // The program is valid, and has at least two stages and no tree. It borrows its arguments.
  Policy(const Program& program, const Options& options, const Deadline& deadline);

  // Makes cuts around the decisions that follow from these plans, on samples of its own. Returns
  // kOptimal, unless a limit or a numerical failure stopped it.
  Status train(std::span<const std::vector<double>> plans, const Sampling& sampling);

  struct Walk {
    Status status = Status::kOptimal;  // As for train().
    // Of each scenario. The worst infinity where a stage had no feasible decision.
    std::vector<double> objectives;
  };
  // Follows the plan through a sample of paths (see draw.h). No call affects another's result.
  Walk follow(std::span<const double> plan, const Program& paths);

  [[nodiscard]] std::int64_t pivots() const { return pivots_; }

 private:
  class Stages;

  const Program& program_;
  const Options& options_;
  const Deadline& deadline_;
  std::vector<std::vector<decomposition::Cut>> cuts_;  // By stage.
  std::int64_t pivots_ = 0;
};

}  // namespace lshaped::stochastic
