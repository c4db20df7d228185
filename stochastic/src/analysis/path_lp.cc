#include "stochastic/src/analysis/path_lp.h"

#include <algorithm>
#include <cmath>

#include "decomposition/src/loss.h"

namespace lshaped::stochastic {
namespace {

lp::Model with_room(const EditableCore& core, lp::Model model) {
  core.copy_to(model);
  return decomposition::as_loss(std::move(model));
}

}  // namespace

PathLp::PathLp(const Scenarios& scenarios, double first_weight, const lp::Options& kernel)
    : scenarios_(scenarios),
      program_(scenarios.program()),
      sign_(std::copysign(1.0, worst_objective(program_))),
      core_(program_.core, program_.locations),
      subproblem_(with_room(core_, program_.core), {.kernel = kernel}),
      shift_(program_.core.rows(), 0.0) {
  for (const int j : program_.first_stage_columns())
    subproblem_.set_cost(j, first_weight * sign_ * core_.cost(j));
}

PathLp::PathLp(const Scenarios& scenarios, std::span<const double> plan, const lp::Options& kernel)
    : PathLp(scenarios, 0.0, kernel) {
  planned_.assign(program_.core.columns(), 0.0);
  for (std::size_t k = 0; const int j : program_.first_stage_columns()) {
    planned_[j] = plan[k++];
    subproblem_.set_column_bounds(j, 0, 0);
  }
  for (int i = 0; i < program_.core.rows(); ++i) {
    if (program_.row_stages[i] == 0) subproblem_.set_row_limits(i, -kInfinity, kInfinity);
  }
}

void PathLp::load(const Location& location) {
  const auto [kind, i, j] = location;
  if (kind == Location::Kind::kCoefficient) {
    if (!planned_.empty() && program_.column_stages[j] == 0) return;
    subproblem_.set_coefficient(i, j, std::ranges::find(core_.row(i), j, &lp::Entry::index)->value);
  } else if (kind == Location::Kind::kCost) {
    subproblem_.set_cost(j, sign_ * core_.cost(j));
  } else if (i >= 0) {
    subproblem_.set_row_limits(i, core_.row_lower(i), core_.row_upper(i));
  } else if (j >= 0) {
    subproblem_.set_column_bounds(j, core_.column_lower(j), core_.column_upper(j));
  }
}

void PathLp::solve(std::int64_t scenario, const Limits& limits, ScenarioSolution& solution) {
  values_.swap(old_values_);
  solution.scenario = scenario;
  solution.probability = scenarios_.read(scenario, values_);
  core_.set(values_);
  for (const auto* changed : {&old_values_, &values_}) {
    for (const lp::Entry& entry : *changed) load(program_.locations[entry.index]);
  }
  for (int i = 0; !planned_.empty() && i < program_.core.rows(); ++i) {
    shift_[i] = 0;
    for (const auto [j, value] : core_.row(i)) shift_[i] -= value * planned_[j];
  }

  subproblem_.set_limits(limits);
  const decomposition::Support& support = subproblem_.solve(shift_);
  solution.status = support.status;
  solution.values.clear();
  solution.duals.clear();
  if (support.status != Status::kOptimal) {
    solution.objective = (support.status == Status::kUnbounded ? -sign_ : sign_) * kInfinity;
    return;
  }
  solution.objective = core_.constant() + sign_ * support.value;
  solution.values.resize(program_.core.columns());
  subproblem_.simplex().get_values(0, solution.values);
  for (int j = 0; j < std::ssize(planned_); ++j) {
    solution.values[j] += planned_[j];
    solution.objective += core_.cost(j) * planned_[j];
  }
  for (const double dual : support.duals) solution.duals.push_back(sign_ * dual + 0.0);
}

}  // namespace lshaped::stochastic
