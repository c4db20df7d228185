#include "stochastic/src/nested/node_lp.h"

#include <cmath>
#include <numeric>

#include "decomposition/src/linking.h"
#include "decomposition/src/subproblem.h"

namespace lshaped::stochastic::nested {
namespace {

using decomposition::Cut;

// A slope this far below the costs and the other slopes is rounding, and would upset scaling.
constexpr double kNoise = 1e-13;

lp::Model recession_cone(lp::Model model) {
  for (auto* bounds :
       {&model.column_lower, &model.column_upper, &model.row_lower, &model.row_upper}) {
    std::ranges::replace_if(
        *bounds, [](double bound) { return std::isfinite(bound); }, 0.0);
  }
  return model;
}

}  // namespace

NodeLp::NodeLp(const lp::Model& model, const Stage& stage, int groups, const lp::Options& kernel)
    : stage_(stage),
      kernel_(kernel),
      master_(decomposition::with_estimates(model, groups), model.columns(), groups, kernel),
      costs_(model.cost),
      values_(model.columns() + groups),
      most_cuts_(3 * groups + 8) {
  for (const double cost : costs_) largest_cost_ = std::max(largest_cost_, std::abs(cost));
  if (!stage.future_is_nonnegative) return;
  // Zero is then a first cut for each group, which spares most rays. A bound can take its place.
  std::vector<Cut> floors(groups);
  for (int group = 0; group < groups; ++group) floors[group].group = group;
  master_.add(floors);
  master_.remove_slack_cuts(0);
  for (int group = 0; group < groups; ++group)
    master_.simplex().set_column_bounds(model.columns() + group, 0, kInfinity);
}

Status NodeLp::solve(const History& x, const Limits& limits) {
  lp::Simplex& simplex = master_.simplex();
  for (int j = stage_.own; j < master_.columns(); ++j)
    simplex.set_column_bounds(j, x[stage_.places[j]], x[stage_.places[j]]);
  const Status status = master_.solve(limits);
  if (status == Status::kInfeasible || status == Status::kNumericalFailure)
    return solve_apart(x, false, limits);
  if (status == Status::kUnbounded) take_ray(simplex.solution().ray);
  if (status == Status::kOptimal) {
    simplex.get_values(0, values_);
    read_cut(x);
    master_.age_cuts();
  }
  return status;
}

Status NodeLp::solve_far(const History& direction, const Limits& limits) {
  return solve_apart(direction, true, limits);
}

void NodeLp::read_cut(const History& x) {
  const lp::Simplex& simplex = master_.simplex();
  cut_.slope.clear();
  double largest = largest_cost_;
  for (int j = stage_.own; j < master_.columns(); ++j) {
    cut_.slope.push_back({stage_.places[j], simplex.reduced_cost(j)});
    largest = std::max(largest, std::abs(cut_.slope.back().value));
  }
  std::erase_if(cut_.slope,
                [&](const lp::Entry& term) { return std::abs(term.value) <= kNoise * largest; });
  cut_.constant = 0;
  cut_.constant = simplex.objective() - height(cut_, x);
}

// The rare cases go to a Subproblem, for its Phase I and its rays. There the inputs shift the rows.
Status NodeLp::solve_apart(const History& x, bool is_direction, const Limits& limits) {
  lp::Model model = master_.simplex().model();
  lp::SparseMatrix technology{.rows = model.rows()};
  for (const int j : stage_.positions) {
    technology.add_column(j >= stage_.own ? model.matrix.column(j) : std::span<const lp::Entry>());
    if (j >= stage_.own) model.column_lower[j] = model.column_upper[j] = 0;
  }
  const decomposition::Linking linking(std::move(technology));
  std::vector<double> shift;
  linking.shift(x, shift);

  decomposition::Subproblem near(is_direction ? recession_cone(model) : model, {.kernel = kernel_});
  near.set_limits(limits);
  if (!is_direction) near.simplex().set_basis(master_.simplex().basis());
  decomposition::Support support = near.solve(shift);
  other_pivots_ += near.pivots();
  const Status status = support.status;
  if (status == Status::kUnbounded) take_ray(near.simplex().solution().ray);
  if (status == Status::kOptimal) near.simplex().get_values(0, values_);
  if (status != Status::kOptimal && status != Status::kInfeasible) return status;

  if (is_direction) {
    decomposition::Subproblem far(std::move(model), {.kernel = kernel_});
    far.set_limits(limits);
    support = far.solve_ray(shift);
    other_pivots_ += far.pivots();
    if (support.status == Status::kLimit) return Status::kLimit;
    if (support.status != status) return Status::kNumericalFailure;
    std::ranges::fill(shift, 0.0);
  }
  cut_ = linking.cut(Cut::kFeasibility, support.value, support.duals, shift);
  return status;
}

void NodeLp::take_ray(std::span<const double> ray) {
  double length = 0;
  for (const double step : ray.first(stage_.own)) length = std::max(length, std::abs(step));
  for (std::size_t j = 0; j < values_.size(); ++j) values_[j] = ray[j] / (length > 0 ? length : 1);
}

void NodeLp::write(History& x) const {
  for (int j = 0; j < stage_.own; ++j) x[stage_.places[j]] = values_[j];
}

double NodeLp::cost() const {
  return std::inner_product(costs_.begin(), costs_.end(), values_.begin(), 0.0);
}

void NodeLp::add(std::vector<Cut> cuts, bool lasting) {
  for (Cut& cut : cuts) {
    for (lp::Entry& term : cut.slope) term.index = stage_.positions[term.index];
  }
  master_.add(cuts);
  if (lasting) master_.keep_last(cuts.size());
}

// The allowance grows each time, so that removals end and no run can cycle.
void NodeLp::remove_slack_cuts() {
  if (master_.cuts() <= most_cuts_) return;
  master_.remove_slack_cuts(4);
  most_cuts_ = std::max(most_cuts_ + 1, master_.cuts() + master_.groups());
}

}  // namespace lshaped::stochastic::nested
