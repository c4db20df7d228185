#include "lshaped/decomposition/internal/master.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "lshaped/base/internal/arithmetic.h"
#include "lshaped/lp/internal/requirements.h"

namespace lshaped::decomposition {
namespace {

constexpr double kShallow = 1e-3;  // The share of the gap that the cuts left out may be worth.
constexpr double kSteep = 16;
constexpr double kLeastTolerance = 1e-14;
constexpr int kMostRepeats = 20;
// A fall this slow may be bought with a violation that is within the oracle's tolerance. The oracle
// is then asked again, further along the ray.
constexpr double kSlowFall = 1e-3;
constexpr double kLongestRay = 1e9;

lp::Model with_estimates(lp::Model first, int groups) {
  first.column_names.clear();
  first.row_names.clear();
  first.integer_columns.clear();
  for (int group = 0; group < groups; ++group) first.add_column(1, 0, 0);
  return first;
}

}  // namespace

void allow_for_rounding(Cut& cut, std::span<const double> x) {
  constexpr double kCutRounding = 4e-16;
  constexpr double kHarmless = 1e-8;
  if (cut.group == Cut::kFeasibility) return;
  double terms = std::abs(cut.constant);
  for (const auto [j, value] : cut.slope) terms += std::abs(value * x[j]);
  if (kCutRounding * terms > kHarmless) cut.constant -= kCutRounding * terms;
}

std::vector<double> normalized(std::vector<double> ray) {
  const double length = lp::largest_magnitude(ray);
  for (double& step : ray) step /= length > 0 ? length : 1;
  return ray;
}

bool falls(double rate, const Answer& answer, double hidden) {
  if (answer.value == 0) hidden = 0;  // Nothing is left of it.
  return answer.status == Status::kUnbounded ||
         (answer.status == Status::kOptimal &&
          rate + answer.value < -kFlatRay * (hidden + std::abs(rate) + std::abs(answer.value)));
}

bool are_alike(std::span<const double> one, std::span<const double> other) {
  return std::ranges::equal(one, other, [](double a, double b) {
    return a == b || std::abs(a - b) < kRounding * std::abs(a);
  });
}

Master::Master(lp::Model first, int groups, const lp::Options& kernel, double gap)
    : bounds{gap},
      costs_(first.cost),
      constant_(first.constant),
      pool_(with_estimates(std::move(first), groups), kernel),
      has_cut_(groups, false),
      groups_without_cut_(groups) {}

Trial Master::trial_in(const lp::Simplex& lp, Status status) const {
  Trial trial{status};
  if (status != Status::kOptimal && status != Status::kUnbounded) return trial;
  trial.point.resize(columns());
  lp.get_values(0, trial.point);
  for (int j = 0; j < columns(); ++j)
    trial.point[j] = std::clamp(trial.point[j], lp.lower(j), lp.upper(j));
  if (status == Status::kUnbounded) {
    trial.ray = lp.solution().ray;
    trial.ray.resize(columns());
  } else if (is_complete()) {
    trial.estimates.resize(groups());
    lp.get_values(columns(), trial.estimates);
  }
  return trial;
}

void Master::raise_bound() {
  const lp::Simplex& lp = simplex();
  const double bound = lp.objective();
  bounds.raise(bound);
  if (bound < duals_.bound) return;
  duals_ = {bound, std::vector<double>(lp.rows()), std::vector<double>(columns())};
  lp.get_reduced_costs(0, duals_.reduced_costs);
  lp.get_reduced_costs(lp.columns(), duals_.rows);
  const int own_rows = lp.rows() - pool_.size();
  for (int k = 0; k < pool_.size(); ++k) {
    const auto& [factor, origin] = pool_.label(k);
    const double multiplier = -factor * duals_.rows[own_rows + k];
    if (multiplier > 0 && origin) duals_.cuts.push_back({multiplier, origin});
  }
  duals_.rows.resize(own_rows);
}

Answer Master::visit(Oracle& oracle, const Trial& trial, std::optional<double> negligible) {
  const double cost = first_stage_cost(trial.point);
  Answer answer = oracle.with_estimates(trial.point, trial.target - cost, trial.estimates);
  require_fit(answer.cuts);
  for (Cut& cut : answer.cuts) allow_for_rounding(cut, trial.point);
  answer.value = answer.status == Status::kOptimal ? cost + answer.value : kInfinity;
  if (answer.exact && trial.is_candidate) bounds.offer(trial.point, answer.value);
  if (!negligible) {
    const double estimate = std::accumulate(trial.estimates.begin(), trial.estimates.end(), cost);
    const double size = std::min(std::abs(estimate), std::abs(bounds.upper));
    negligible =
        kShallow * absolute_gap(std::max(bounds.gap, kLeastGap), size) / std::max(1, groups());
  }
  const bool needs_cuts = !bounds.are_closed() && (answer.status == Status::kOptimal ||
                                                   answer.status == Status::kInfeasible);
  std::erase_if(answer.cuts,
                [&](const Cut& cut) { return !needs_cuts || !cuts_off(cut, trial, *negligible); });
  accept(answer.cuts);
  return answer;
}

Answer Master::follow_ray(Oracle& oracle, const Trial& trial, double hidden) {
  std::vector<double> ray = normalized(trial.ray);
  std::vector<double> state = trial.point;
  state.insert(state.end(), ray.begin(), ray.end());
  if (is_stuck(std::move(state))) return {Status::kNumericalFailure};
  Answer answer = oracle.along_ray(ray);
  if (const double rate = lp::dot(costs_, ray); falls(rate, answer, hidden) &&
                                                answer.status == Status::kOptimal &&
                                                rate + answer.value > -kSlowFall) {
    const double length = std::min(kLongestRay, -1 / (rate + answer.value));
    for (double& step : ray) step *= length;
    hidden *= length;
    answer = oracle.along_ray(ray);
  }
  if (!is_answer(answer.status)) return {answer.status};
  if (falls(lp::dot(costs_, ray), answer, hidden)) return {Status::kUnbounded};
  accept(answer.cuts, /*lasting=*/true);  // Or the same ray could return for ever.
  return {.cuts = std::move(answer.cuts)};
}

bool Master::is_stuck(std::vector<double> state) {
  repeats_ = are_alike(state, last_state_) ? repeats_ + 1 : 0;
  last_state_ = std::move(state);
  MasterTolerances& tolerances = pool_.tolerances;
  if (repeats_ > 1 &&
      0.1 * tolerances.feasibility_share * tolerances.feasibility >= kLeastTolerance)
    tolerances.feasibility_share *= 0.1;
  return repeats_ > kMostRepeats;
}

bool Master::cuts_off(const Cut& cut, const Trial& trial, double negligible) {
  const double value = value_at(cut, trial.point);
  if (cut.group == Cut::kFeasibility) return value > 0;
  return trial.estimates.empty() || value > trial.estimates[cut.group] + negligible;
}

void Master::require_fit(std::span<const Cut> cuts) const {
  for (const Cut& cut : cuts) {
    lp::require_index("the cut's group", cut.group + 1, groups() + 1);
    for (const lp::Entry& entry : cut.slope)
      lp::require_index("the cut's column", entry.index, columns());
  }
}

void Master::accept(std::span<const Cut> cuts, bool lasting) {
  require_fit(cuts);
  for (const Cut& cut : cuts)
    ++(cut.group == Cut::kFeasibility ? feasibility_cuts_ : optimality_cuts_);
  add(cuts, lasting);
}

void Master::add(std::span<const Cut> cuts, bool lasting) {
  for (const Cut& cut : cuts) {
    if (cut.group == Cut::kFeasibility || has_cut_[cut.group]) continue;
    has_cut_[cut.group] = true;
    --groups_without_cut_;
    simplex().set_column_bounds(columns() + cut.group, -kInfinity, kInfinity);
  }
  std::vector<CutPool::Label> labels;
  labels.reserve(cuts.size());
  for (const Cut& cut : cuts) labels.push_back({cut.origin ? row_factor(cut) : 1, cut.origin});
  pool_.add(rows_of(cuts), lasting, std::move(labels));
}

void Master::make_estimates_nonnegative() {
  for (int group = 0; group < groups(); ++group)
    simplex().set_column_bounds(columns() + group, 0, kInfinity);
  has_cut_.assign(groups(), true);
  groups_without_cut_ = 0;
}

// A steep cut is scaled down, or a dual within the tolerance of zero could falsify the bound.
double Master::row_factor(const Cut& cut) {
  double steepest = 0;
  for (const lp::Entry& entry : cut.slope) steepest = std::max(steepest, std::abs(entry.value));
  return steepest > kSteep ? kSteep / nearest_power_of_two(steepest) : 1;
}

std::vector<lp::Row> Master::rows_of(std::span<const Cut> cuts) const {
  std::vector<lp::Row> rows;
  rows.reserve(cuts.size());
  for (const Cut& cut : cuts) {
    const double factor = row_factor(cut);
    lp::Row& row = rows.emplace_back(lp::Row{.upper = -cut.constant * factor});
    row.entries.reserve(cut.slope.size() + 1);
    for (const auto [j, value] : cut.slope) row.entries.push_back({j, value * factor});
    if (cut.group != Cut::kFeasibility) row.entries.push_back({columns() + cut.group, -factor});
  }
  return rows;
}

std::vector<Cut> Master::held_cuts() const {
  const lp::Model model = simplex().model();
  const lp::SparseMatrix rows = model.matrix.transposed();
  std::vector<Cut> cuts;
  for (int i = model.rows() - pool_.size(); i < model.rows(); ++i) {
    Cut& cut = cuts.emplace_back();
    std::span<const lp::Entry> entries = rows.column(i);
    double factor = 1;
    if (!entries.empty() && entries.back().index >= columns()) {
      cut.group = entries.back().index - columns();
      factor = -entries.back().value;
      entries = entries.first(entries.size() - 1);
    }
    cut.constant = -model.row_upper[i] / factor;
    for (const auto [j, value] : entries) cut.slope.push_back({j, value / factor});
  }
  return cuts;
}

lp::Model Master::first_stage() const {
  lp::Model model = simplex().model();
  for (auto* numbers : {&model.cost, &model.column_lower, &model.column_upper})
    numbers->resize(columns());
  model.matrix.starts.resize(columns() + 1);
  return model;
}

Master::Saved Master::exchange(Saved other) {
  other.pool = pool_.exchange(std::move(other.pool));
  for (int group = 0; group < groups(); ++group) {
    if (other.has_cut[group] == has_cut_[group]) continue;
    const double reach = other.has_cut[group] ? kInfinity : 0;
    simplex().set_column_bounds(columns() + group, -reach, reach);
  }
  other.has_cut.swap(has_cut_);
  groups_without_cut_ = static_cast<int>(std::ranges::count(has_cut_, false));
  repeats_ = 0;
  return other;
}

Master::Saved Master::hand_over() {
  repeats_ = 0;
  return save();
}

Result Master::result(Status status) const {
  Result result = bounds.result(status);
  result.feasibility_cuts = feasibility_cuts_;
  result.optimality_cuts = optimality_cuts_;
  return result;
}

}  // namespace lshaped::decomposition
