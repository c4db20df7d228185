#pragma once

#include <optional>
#include <span>
#include <vector>

#include "lshaped/stochastic/sampling.h"
#include "stochastic/src/graph/graph.h"
#include "stochastic/src/sddp/stage_solver.h"
#include "stochastic/src/solve/job.h"

namespace lshaped::stochastic {

// Goes on from a plan by an SDDP policy for the later stages, which is trained on a sample and
// without integrality. No stage sees a later one's numbers, so whatever the cuts are, its expected
// objective is one that can be attained. With two stages it has no cuts, and is the best recourse.
class PlanFollower {
 public:
  // The program has at least two stages, and no tree.
  explicit PlanFollower(Job job) : job_(std::move(job)), stages_(job_.program) {}

  // Makes cuts around the decisions that follow from these plans, on samples of its own. Returns
  // kOptimal, unless a limit stopped it.
  Status train(std::span<const std::vector<double>> plans, const Sampling& sampling);

  struct Walk {
    Status status = Status::kOptimal;  // Or a limit or a numerical failure.
    // Of each scenario. Infinite where a stage had no feasible decision.
    std::vector<double> objectives;
  };
  // Follows the plan through a sample of paths (see draw.h). No call affects another's result.
  [[nodiscard]] Walk follow(std::span<const double> plan, const Program& paths) const;

 private:
  [[nodiscard]] std::vector<double> state_after(std::span<const double> plan) const;
  [[nodiscard]] sddp::Setting setting() const;

  Job job_;
  StageGraph stages_;
  std::optional<sddp::Network> network_;
  sddp::Approximation approximation_;
};

}  // namespace lshaped::stochastic
