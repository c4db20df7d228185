#include "stochastic/src/recourse/scenario_lp.h"

#include <algorithm>
#include <cmath>

#include "lshaped/base/internal/tolerances.h"
#include "lshaped/lp/internal/kkt.h"

namespace lshaped::stochastic {
namespace {

constexpr unsigned kTrialPeriod = 13;  // How often the start that has been more work gets a turn.
constexpr double kPlaceBytes = 64;
constexpr double kHarmless = 1e-7;  // A share of the objective.
constexpr double kPenalty = 1e3;    // A cost this many times the least is taken for one.

}  // namespace

ScenarioLp::ScenarioLp(const TwoStage& problem, const decomposition::Options& options,
                       const Run& run, double memory, const decomposition::Presolve* presolve)
    : problem_(problem),
      run_(run),
      presolve_(presolve),
      subproblem_(presolve != nullptr ? presolve->model() : problem.stages.second, options, run),
      variants_(problem.sources.size(), -1),
      most_remembered_(static_cast<std::size_t>(
          memory / (kPlaceBytes + static_cast<double>(simplex().basis().size())))) {
  for (const double cost : subproblem_.model().cost) {
    if (cost != 0) least_cost_ = std::min(least_cost_, std::abs(cost));
    greatest_cost_ = std::max(greatest_cost_, std::abs(cost));
  }
}

double ScenarioLp::tolerance_factor(int variable) const {
  const std::vector<double>& costs = subproblem_.model().cost;
  const double cost = variable < std::ssize(costs) ? std::abs(costs[variable]) : 0;
  return cost > kPenalty * least_cost_ ? kPenalty * least_cost_ / cost : 1;
}

double ScenarioLp::harmless_violation(double objective) const {
  return absolute_gap(kHarmless, objective) / greatest_cost_;
}

void ScenarioLp::get_duals(std::vector<double>& duals) {
  const int n = simplex().columns();
  const std::span<const int> basic = simplex().basic_variables();
  duals.clear();
  for (const int j : basic) duals.push_back(j < n ? subproblem_.model().cost[j] : 0);
  simplex().solve_basis_transposed(duals);
  for (const int j : basic) {
    if (j >= n) duals[j - n] = 0;
  }
}

void ScenarioLp::count_pivot() {
  ++counts.pivots;
  run_.count_pivots(1);
}

void ScenarioLp::load_family(std::span<const int> outcomes) {
  for (std::size_t f = 0; f < variants_.size(); ++f) {
    const Source& source = problem_.sources[f];
    const int variant = source.variants[outcomes[f]];
    if (variant == variants_[f]) continue;
    variants_[f] = variant;
    for (std::size_t k = 0; k < source.edits.size(); ++k)
      apply(source.edits[k], source.edits_of(variant)[k]);
    extra_work += 30 * static_cast<double>(source.edits.size());
  }
}

void ScenarioLp::apply(const Location& edit, double value) {
  const lp::Model& model = subproblem_.model();
  const int i = presolve_ != nullptr && edit.row >= 0 ? presolve_->row(edit.row) : edit.row;
  const int j =
      presolve_ != nullptr && edit.column >= 0 ? presolve_->column(edit.column) : edit.column;
  switch (edit.kind) {
    case Location::Kind::kRowLower:
      return subproblem_.set_row_limits(i, value, model.row_upper[i]);
    case Location::Kind::kRowUpper:
      return subproblem_.set_row_limits(i, model.row_lower[i], value);
    case Location::Kind::kColumnLower:
      return subproblem_.set_column_bounds(j, value, model.column_upper[j]);
    case Location::Kind::kColumnUpper:
      return subproblem_.set_column_bounds(j, model.column_lower[j], value);
    case Location::Kind::kCost:
      return subproblem_.set_cost(j, value);
    default:
      return subproblem_.set_coefficient(i, j, value);
  }
}

void ScenarioLp::load(const Scenario& scenario) {
  load_family(scenario.outcomes);
  pass_->shift_of(problem_, scenario.coordinates, shift_);
  subproblem_.shift_rows(shift_);
}

const decomposition::Support& ScenarioLp::solve_from_current_basis(const Scenario& scenario,
                                                                   double cutoff) {
  load_family(scenario.outcomes);
  pass_->shift_of(problem_, scenario.coordinates, shift_);
  ++counts.solves;
  extra_work += 200 + 10 * static_cast<double>(shift_.size());
  last_scenario_ = scenario.index;
  return presolve_ != nullptr ? presolve_->solve(subproblem_, shift_, presolve_work_, cutoff)
                              : subproblem_.solve(shift_, cutoff);
}

const decomposition::Support& ScenarioLp::solve(const Scenario& scenario, double cutoff) {
  const double before = work();
  const std::span<const lp::State> own = basis_of(scenario.index);
  const bool goes_back =
      !own.empty() && (average_work_[1] <= average_work_[0]) != (++choices_ % kTrialPeriod == 0);
  if (goes_back && (presolve_ == nullptr || scenario.index != last_scenario_)) {
    load_family(scenario.outcomes);
    simplex().set_basis(own);
  }
  const decomposition::Support& support = solve_from_current_basis(scenario, cutoff);

  solving_work_ += work() - before;
  double& average = average_work_[goes_back ? 1 : 0];
  average += (average == 0 ? 1 : 0.2) * (work() - before - average);
  if (scenario.index >= 0) remember(scenario.index, simplex().basis());
  return support;
}

std::span<const lp::State> ScenarioLp::basis_of(std::int64_t scenario) const {
  const auto place = places_.find(scenario);
  if (place == places_.end()) return {};
  const lp::Model& model = subproblem_.model();
  return std::span(bases_).subspan(place->second, model.columns() + model.rows());
}

void ScenarioLp::remember(std::int64_t scenario, std::span<const lp::State> basis) {
  if (basis.size() != simplex().basis().size()) return;
  auto place = places_.find(scenario);
  if (place == places_.end()) {
    if (places_.size() >= most_remembered_) return;
    place = places_.emplace(scenario, bases_.size()).first;
    bases_.resize(bases_.size() + basis.size());
  }
  std::ranges::copy(basis, bases_.data() + place->second);
}

// Far along a ray right-hand sides do not matter, so unless T is random a family needs one LP.
double ScenarioLp::follow_ray(const Box& piece, Tally& tally, Recorder* recorder) {
  const bool one_by_one = problem_.has_random_technology();
  double rate = 0;
  Box family;
  Scenario scenario;
  start_family(problem_, piece, family);
  do {
    (one_by_one ? start : find_mean)(problem_, family, scenario);
    if (recorder != nullptr) recorder->begin(family);
    do {
      load_family(scenario.outcomes);
      pass_->shift_of(problem_, scenario.coordinates, shift_);
      ++counts.solves;
      decomposition::Support support =
          presolve_ != nullptr ? presolve_->solve_ray(subproblem_, shift_, presolve_work_)
                               : subproblem_.solve_ray(shift_);
      for (std::size_t c = 0; c < problem_.coordinates.size(); ++c) {
        const auto [row, column] = problem_.coordinates[c];
        if (column < 0) support.value += support.duals[row] * scenario.coordinates[c];
      }
      if (recorder != nullptr) recorder->add(scenario, support);
      if (!tally.add(scenario, support)) return 0;
      rate += scenario.probability * lp::dot(shift_, support.duals);
    } while (one_by_one && advance(problem_, family, scenario));
  } while (advance_family(problem_, piece, family));
  return rate;
}

double ScenarioLp::work_per_solve() const {
  return average_work_[1] > 0 ? std::min(average_work_[0], average_work_[1]) : average_work_[0];
}

Counts ScenarioLp::all_counts() const {
  Counts all = counts;
  all.pivots += subproblem_.pivots();
  return all;
}

}  // namespace lshaped::stochastic
