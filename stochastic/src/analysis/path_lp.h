#pragma once

#include <span>
#include <vector>

#include "decomposition/src/subproblem.h"
#include "lshaped/stochastic/analysis.h"
#include "stochastic/src/analysis/scenarios.h"
#include "stochastic/src/editable_core.h"

namespace lshaped::stochastic {

// The LP of all stages when the scenario is known in advance, solved from the last one's basis.
class PathLp {
 public:
  // The first stage is free, and its costs are multiplied by `first_weight`.
  PathLp(const Scenarios& scenarios, double first_weight, const lp::Options& kernel);
  // The first stage follows a plan, and its rows are left out.
  PathLp(const Scenarios& scenarios, std::span<const double> plan, const lp::Options& kernel);

  void solve(std::int64_t scenario, const Limits& limits, ScenarioSolution& solution);

 private:
  void load(const Location& location);

  const Scenarios& scenarios_;
  const Program& program_;
  double sign_;
  EditableCore core_;
  decomposition::Subproblem subproblem_;
  std::vector<double> planned_;  // By the core's columns, or empty. It acts by shifting the rows.
  std::vector<lp::Entry> values_;
  std::vector<lp::Entry> old_values_;
  std::vector<double> shift_;
};

}  // namespace lshaped::stochastic
