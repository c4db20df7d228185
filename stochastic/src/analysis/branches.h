#pragma once

#include <functional>
#include <span>
#include <string>
#include <vector>

#include "lshaped/stochastic/analysis.h"
#include "stochastic/src/analysis/excerpt.h"
#include "stochastic/src/program/scenarios.h"
#include "stochastic/src/solve/job.h"

namespace lshaped::stochastic {

// The best way to go on from a plan, in one branch.
struct BranchSolution {
  std::int64_t branch = 0;
  Status status = Status::kOptimal;
  // If optimal, its part of the expected objective beyond the plan's cost and the core's constant.
  double share = 0;
  std::vector<ScenarioSolution> scenarios;
};

// The first-stage constraint that the plan breaks, if any. Throws an Error if it is no plan.
std::string find_violation(const Program& program, std::span<const double> plan,
                           const Options& options);

// The plan's cost, with the core's constant.
double first_stage_objective(const Program& program, std::span<const double> plan);

// Solves the branches in turn, from `first` and round to the one before it, while `receive`
// returns true. The first stage's own constraints are left out. Returns kOptimal, unless a limit
// or a numerical failure stopped it.
Status solve_branches(const Scenarios& scenarios, std::span<const double> plan, const Job& job,
                      const std::function<bool(const BranchSolution&)>& receive,
                      std::int64_t first = 0);

// Fixes the plan in a branch's LP, and leaves only the later stages' costs, given that the branch
// is reached. Returns the probability by which it divided them.
double hold_plan(std::span<const double> plan, Excerpt& branch);

}  // namespace lshaped::stochastic
