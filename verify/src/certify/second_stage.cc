#include "verify/src/certify/second_stage.h"

#include <algorithm>

namespace lshaped::verify {
namespace {

lp::Model relaxed(lp::Model model) {
  model.integer_columns.clear();
  model.constant = 0;
  return model;
}

}  // namespace

SecondStage::SecondStage(Scenarios& scenarios, bool with_costs, const LpSettings& settings)
    : scenarios_(scenarios),
      with_costs_(with_costs),
      settings_(settings),
      simplex_(relaxed(scenarios.second()), settings.kernel()) {}

Status SecondStage::solve(std::int64_t scenario, const Vector& plan) {
  expect(!settings_.run.has_expired());
  scenarios_.select(scenario);
  load(plan);
  Status status = simplex_.solve();
  if (status != Status::kOptimal) {
    // A plan is feasible only within the user's tolerance.
    const lp::Options tight = settings_.kernel();
    simplex_.set_tolerances(settings_.user.feasibility_tolerance, tight.optimality_tolerance);
    status = simplex_.solve();
    simplex_.set_tolerances(tight.feasibility_tolerance, tight.optimality_tolerance);
  }
  expect(status == Status::kOptimal || status == Status::kInfeasible);
  return status;
}

void SecondStage::load(const Vector& plan) {
  const lp::Model& second = scenarios_.second();
  const int n = second.columns();
  const double weight = with_costs_ && scenarios_.probability() > 0 ? 1 : 0;
  for (int j = 0; weight != weight_ && j < n; ++j) simplex_.set_cost(j, weight * second.cost[j]);
  weight_ = weight;
  for (const auto& [kind, i, j] : scenarios_.edits()) {
    if (kind == stochastic::Location::Kind::kCoefficient) {
      const auto entry = std::ranges::find(second.matrix.column(j), i, &lp::Entry::index);
      simplex_.set_coefficient(i, j, entry->value);
    } else if (kind == stochastic::Location::Kind::kCost) {
      simplex_.set_cost(j, weight * second.cost[j]);
    } else {
      simplex_.set_column_bounds(j, second.column_lower[j], second.column_upper[j]);
    }
  }

  tender_.assign(second.rows(), 0.0);
  for (int j = 0; j < std::ssize(plan); ++j) {
    for (const auto [i, value] : scenarios_.technology().column(j)) tender_[i] += value * plan[j];
  }
  for (int i = 0; i < second.rows(); ++i) {
    const double lower = second.row_lower[i] - tender_[i];
    const double upper = second.row_upper[i] - tender_[i];
    if (lower != simplex_.lower(n + i) || upper != simplex_.upper(n + i))
      simplex_.set_row_bounds(i, lower, upper);
  }
}

}  // namespace lshaped::verify
