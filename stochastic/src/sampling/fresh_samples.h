#pragma once

#include <optional>
#include <vector>

#include "stochastic/src/sampling/draw.h"
#include "stochastic/src/sampling/following.h"
#include "stochastic/src/sampling/sample_solver.h"

namespace lshaped::stochastic {

// Judges plans on samples that none was made from: with the solver's stored bases where those
// apply, and otherwise by a policy. It borrows its arguments. Functions return kOptimal, or else
// the status that ended them.
class FreshSamples {
 public:
  FreshSamples(const Job& job, const Sampling& sampling, SampleSolver& solver);

  // The plans compete on one sample: first in feasibility, then in objective.
  Status choose(const std::vector<std::vector<double>>& plans, std::vector<double>& best);
  // Then sets the plan's interval, and the fields that describe the fresh scenarios. If it ends
  // early, they are of the samples that it has finished.
  Status evaluate(const std::vector<double>& plan, Interval& objective, Estimate& estimate);

 private:
  struct Score {
    Status status = Status::kOptimal;
    std::int64_t infeasible = 0;
    double total = 0;  // Of the other scenarios' objectives.
  };

  void load(Purpose purpose, int index);
  Score score(const std::vector<double>& plan);

  const Program& program_;
  const Sampling& sampling_;
  SampleSolver& solver_;
  Run run_;
  std::optional<PlanFollower> policy_;
  std::optional<Program> sample_;  // Nothing if the run expired before it was ready.
};

}  // namespace lshaped::stochastic
