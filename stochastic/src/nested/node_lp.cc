#include "stochastic/src/nested/node_lp.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "lshaped/decomposition/internal/linking.h"
#include "lshaped/decomposition/internal/subproblem.h"
#include "stochastic/src/recourse/pass.h"

namespace lshaped::stochastic::nested {

using decomposition::Cut;
using decomposition::Subproblem;
using decomposition::Trial;

NodeLp::NodeLp(const lp::Model& model, std::span<const int> inputs, int groups,
               const lp::Options& kernel)
    : inputs_(inputs),
      own_(model.columns() - static_cast<int>(inputs.size())),
      kernel_(kernel),
      master_(model, groups, kernel),
      most_cuts_(usual_cuts(groups)) {}

Trial NodeLp::solve(std::span<const double> x, bool is_direction, const Run& run,
                    double least_gain) {
  if (is_direction) return solve_apart(x, true, run);
  for (int j = own_; j < master_.columns(); ++j)
    master_.simplex().set_column_bounds(j, x[inputs_[j - own_]], x[inputs_[j - own_]]);
  const bool will_do =
      least_gain > 0 &&
      lp::solve_below(master_.simplex(), kInfinity, run, least_gain).value_or(Status::kOptimal) ==
          Status::kOptimal;
  const Status status = will_do ? Status::kOptimal : master_.solve(run);
  if (status == Status::kInfeasible || status == Status::kNumericalFailure)
    return solve_apart(x, false, run);
  if (status == Status::kOptimal) {
    read_cut(x);
    master_.pool().age();
  }
  return master_.trial(status);
}

// A slope that is only the rounding of pivots would lead the parent far along a level direction.
// Terms that cancel still leave their rounding in the value, so far out the cut gives way.
void NodeLp::read_cut(std::span<const double> x) {
  constexpr double kValueRounding = 1e-15;
  constexpr double kHarmless = 1e-8;
  const lp::Simplex& simplex = master_.simplex();
  cut_.slope.clear();
  double cancelled = 0;
  for (int j = own_; j < master_.columns(); ++j) {
    const double slope = simplex.reduced_cost(j);
    const double terms = lp::reduced_cost_terms(simplex, j);
    if (std::abs(slope) > kRounding * terms) {
      cut_.slope.push_back({inputs_[j - own_], slope});
    } else {
      cancelled += terms * std::abs(x[inputs_[j - own_]]);
    }
  }
  cut_.constant = simplex.objective() - lp::dot(cut_.slope, x);
  if (kValueRounding * cancelled > absolute_gap(kHarmless, simplex.objective()))
    cut_.constant -= kValueRounding * cancelled;
}

// The rare cases go to a Subproblem, for its Phase I and its rays. There the inputs shift the rows.
Trial NodeLp::solve_apart(std::span<const double> x, bool is_direction, const Run& run) {
  lp::Model model = master_.simplex().model();
  lp::SparseMatrix technology{.rows = model.rows()};
  Cut own_cost;  // Of the inputs.
  for (int j = own_; j < master_.columns(); ++j) {
    if (model.cost[j] != 0) own_cost.slope.push_back({inputs_[j - own_], model.cost[j]});
    while (technology.columns() < inputs_[j - own_]) technology.close_column();
    technology.add_column(model.matrix.column(j));
    model.column_lower[j] = model.column_upper[j] = 0;
  }
  const decomposition::Linking linking(std::move(technology));
  std::vector<double> shift;
  linking.shift(x, shift);

  Subproblem near(is_direction ? decomposition::recession_cone(model) : model, {.kernel = kernel_},
                  run);
  if (!is_direction) near.simplex().set_basis(master_.simplex().basis());
  decomposition::Support support = near.solve(shift);
  Trial trial = master_.trial_in(near.simplex(), support.status);
  for (int j = own_; j < std::ssize(trial.point); ++j) trial.point[j] = x[inputs_[j - own_]];
  if (trial.status != Status::kOptimal && trial.status != Status::kInfeasible) return trial;

  if (is_direction) {
    support = Subproblem(std::move(model), {.kernel = kernel_}, run).solve_ray(shift);
    if (support.status == Status::kLimit) return {Status::kLimit};
    if (support.status != trial.status) return {Status::kNumericalFailure};
    std::ranges::fill(shift, 0.0);
  }
  cut_ = linking.cut(Cut::kFeasibility, support.value, support.duals, shift);
  if (trial.status == Status::kOptimal) accumulate(cut_, own_cost);
  return trial;
}

// The allowance grows each time, so that removals end and no run can cycle.
void NodeLp::remove_slack_cuts() {
  constexpr int kCutAge = 4;
  decomposition::CutPool& pool = master_.pool();
  if (pool.size() <= most_cuts_) return;
  pool.remove_slack(kCutAge);
  most_cuts_ = std::max(most_cuts_ + 1, pool.size() + master_.groups());
}

void keep_steeper_cuts(std::vector<Cut>& cuts, const Trial& far) {
  std::erase_if(cuts, [&](const Cut& cut) {
    double size = 1;
    for (const auto [j, slope] : cut.slope) size += std::abs(slope * far.point[j]);
    return lp::dot(cut.slope, far.point) - far.estimates[cut.group] <= kFlatRay * size;
  });
}

NodeLp::Saved NodeLp::hand_over() {
  return {master_.hand_over(), std::exchange(most_cuts_, usual_cuts(master_.groups()))};
}

NodeLp::Saved NodeLp::exchange(Saved other) {
  return {master_.exchange(std::move(other.master)), std::exchange(most_cuts_, other.most_cuts)};
}

}  // namespace lshaped::stochastic::nested
