#include "stochastic/src/recourse/scenario_lp.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "lshaped/base/internal/tolerances.h"
#include "lshaped/lp/internal/kkt.h"

namespace lshaped::stochastic {
namespace {

constexpr double kTrialShare = 0.02;  // Of the work, for trying the start that has been dearer.
constexpr double kPlaceBytes = 96;
constexpr double kHarmless = 1e-7;  // A share of the objective.
constexpr double kPenalty = 1e3;    // A cost this many times the least is taken for one.

// In the kernel's pivots: what the small simplex may lose at first, and the most that it can save up.
constexpr double kFirstSavings = 100;
constexpr double kMostSavings = 1000;
constexpr double kRetryShare = 0.02;  // Of the kernel's work, for trying the small simplex again.

// About what a pivot takes in the kernel. A solve takes two more.
double kernel_pivot_work(const lp::Model& model) {
  return 2000 + 20.0 * model.rows() + 3 * static_cast<double>(model.matrix.entries.size());
}

void apply(const Location& edit, double value, int columns, lp::SmallSimplex& simplex) {
  switch (edit.kind) {
    case Location::Kind::kRowLower:
      return simplex.set_lower(columns + edit.row, value);
    case Location::Kind::kRowUpper:
      return simplex.set_upper(columns + edit.row, value);
    case Location::Kind::kColumnLower:
      return simplex.set_lower(edit.column, value);
    case Location::Kind::kColumnUpper:
      return simplex.set_upper(edit.column, value);
    case Location::Kind::kCost:
      return simplex.set_cost(edit.column, value);
    default:
      return simplex.set_coefficient(edit.row, edit.column, value);
  }
}

void apply(const Location& edit, double value, const decomposition::Presolve* presolve,
           decomposition::Subproblem& subproblem) {
  const lp::Model& model = subproblem.model();
  const int i = presolve != nullptr && edit.row >= 0 ? presolve->row(edit.row) : edit.row;
  const int j = presolve != nullptr && edit.column >= 0 ? presolve->column(edit.column) : edit.column;
  switch (edit.kind) {
    case Location::Kind::kRowLower:
      return subproblem.set_row_limits(i, value, model.row_upper[i]);
    case Location::Kind::kRowUpper:
      return subproblem.set_row_limits(i, model.row_lower[i], value);
    case Location::Kind::kColumnLower:
      return subproblem.set_column_bounds(j, value, model.column_upper[j]);
    case Location::Kind::kColumnUpper:
      return subproblem.set_column_bounds(j, model.column_lower[j], value);
    case Location::Kind::kCost:
      return subproblem.set_cost(j, value);
    default:
      return subproblem.set_coefficient(i, j, value);
  }
}

}  // namespace

ScenarioLp::ScenarioLp(const TwoStage& problem, const decomposition::Options& options,
                       const Run& run, double memory, const decomposition::Presolve* presolve,
                       std::shared_ptr<SmallLps> small_lps)
    : problem_(problem),
      options_(options),
      run_(run),
      presolve_(presolve),
      variants_(problem.sources.size(), -1),
      small_savings_(kFirstSavings * kernel_pivot_work(model())),
      most_remembered_(
          static_cast<std::size_t>(memory / (kPlaceBytes + model().columns() + model().rows()))),
 snapshot_room_(memory) {
  for (const double cost : model().cost) {
    if (cost != 0) least_cost_ = std::min(least_cost_, std::abs(cost));
    greatest_cost_ = std::max(greatest_cost_, std::abs(cost));
  }
  if (presolve != nullptr || !lp::SmallSimplex::suits(model(), options.kernel)) return;
  small_lps_ = small_lps ? std::move(small_lps) : std::make_shared<SmallLps>(problem, options.kernel);
  small_support_.duals.resize(model().rows());
}

void ScenarioLp::pause() {
  if (!small_.simplex) return;
  basis_ = small_.simplex->basis();
  small_lps_->give_back(std::move(small_));
}

const lp::Basis& ScenarioLp::basis() {
  if (is_kernel_current_) return subproblem_->simplex().basis();
  return small_.simplex ? small_.simplex->basis() : basis_;
}

decomposition::Subproblem& ScenarioLp::subproblem() {
  if (!is_kernel_current_) load_kernel({});
  return *subproblem_;
}

double ScenarioLp::tolerance_factor(int variable) {
  const std::vector<double>& costs = subproblem().model().cost;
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
  for (const int j : basic) duals.push_back(j < n ? subproblem().model().cost[j] : 0);
  simplex().solve_basis_transposed(duals);
  for (const int j : basic) {
    if (j >= n) duals[j - n] = 0;
  }
}

void ScenarioLp::count_pivot() {
  ++counts.pivots;
  run_.count_pivots(1);
}

void ScenarioLp::aim(const Scenario& scenario) {
  if (problem_.families > 1 || outcomes_.empty()) outcomes_ = scenario.outcomes;
  pass_->shift_of(problem_, scenario.coordinates, shift_);
}

void ScenarioLp::load_family(std::vector<int>& variants, const auto& apply) {
  for (std::size_t f = 0; f < outcomes_.size(); ++f) {
    const Source& source = problem_.sources[f];
    const int variant = source.variants[outcomes_[f]];
    if (variant == std::exchange(variants[f], variant)) continue;
    for (std::size_t k = 0; k < source.edits.size(); ++k)
      apply(source.edits[k], source.edits_of(variant)[k]);
  }
}

void ScenarioLp::load_kernel(std::span<const lp::State> start) {
  if (!subproblem_) {
    subproblem_.emplace(model(), options_, run_);
    extra_work += 10 * kernel_pivot_work(model());
  }
  load_family(variants_, [&](const Location& edit, double value) {
    apply(edit, value, presolve_, *subproblem_);
    extra_work += 30;
  });
  if (start.empty() && !is_kernel_current_) start = basis();
  if (!start.empty()) subproblem_->simplex().set_basis(start);
  if (presolve_ == nullptr && !shift_.empty()) subproblem_->shift_rows(shift_);
  is_kernel_current_ = true;
}

void ScenarioLp::load(const Scenario& scenario) {
  aim(scenario);
  load_kernel({});
}

bool ScenarioLp::solve_small(const Memory* start) {
  const bool is_borrowed_now = !small_.simplex;
  const lp::Basis& first = start != nullptr ? start->basis : basis();
  if (is_borrowed_now) small_ = small_lps_->take();
  lp::SmallSimplex& simplex = *small_.simplex;
  load_family(small_.variants, [&](const Location& edit, double value) {
    apply(edit, value, model().columns(), simplex);
  });
  if (is_borrowed_now) simplex.restart(first);
  const double work_before = simplex.work();
  const std::int64_t pivots_before = simplex.pivots();
  if (start != nullptr && start->is_snapshot_current) {
    simplex.restore(first, *start->snapshot);
  } else if (start != nullptr || is_kernel_current_) {
    simplex.set_basis(first);
    rebuilding_work_ = simplex.work() - work_before;
  }
  is_kernel_current_ = false;
  small_support_.value = simplex.solve(shift_, small_support_.duals);

  const bool is_solved = !std::isnan(small_support_.value);
  const double work = simplex.work() - work_before;
  const std::int64_t pivots = simplex.pivots() - pivots_before;
  extra_work += work;
  counts.pivots += pivots;
  if (pivots > 0) run_.count_pivots(pivots);
  const double unit = kernel_pivot_work(model());
  small_savings_ += (is_solved ? static_cast<double>(pivots + 2) : -2) * unit - work;
  small_savings_ = std::min(small_savings_, kMostSavings * unit);
  return is_solved;
}

const decomposition::Support& ScenarioLp::solve_from(const Memory* start,
                                                     const Scenario& scenario, double cutoff) {
  aim(scenario);
  ++counts.solves;
  extra_work += 100 + static_cast<double>(shift_.size());
  last_scenario_ = scenario.index;
  if (small_lps_ && small_savings_ >= 0 && !run_.has_expired()) {
    is_exact_ = solve_small(std::exchange(start, nullptr));
    if (is_exact_) return small_support_;
  }
  const double before = work();
  extra_work += 100 + 9 * static_cast<double>(shift_.size());
  load_kernel(start != nullptr ? std::span(start->basis) : std::span<const lp::State>());
  const decomposition::Support& support =
      presolve_ != nullptr ? presolve_->solve(*subproblem_, shift_, presolve_work_, cutoff)
                           : subproblem_->solve(shift_, cutoff);
  is_exact_ = subproblem_->is_exact();
  small_savings_ += kRetryShare * (work() - before);
  return support;
}

const decomposition::Support& ScenarioLp::solve_from_current_basis(const Scenario& scenario,
                                                                   double cutoff) {
  return solve_from(nullptr, scenario, cutoff);
}

bool ScenarioLp::should_go_back() {
  const auto [on, back] = average_work_;
  const bool is_trial = kTrialShare * since_trial_ > std::max(std::abs(on - back), 0.2 * on);
  if (is_trial) since_trial_ = 0;
  return back == 0 || (back <= on) != is_trial;
}

const decomposition::Support& ScenarioLp::solve(const Scenario& scenario, double cutoff) {
  const double before = work();
  const std::int64_t pivots_before = counts.pivots;
  Memory* const own = scenario.index >= 0 ? memory_of(scenario.index) : nullptr;
  const bool goes_back = own != nullptr && !own->basis.empty() && should_go_back();
  const bool is_there = presolve_ != nullptr && scenario.index == last_scenario_;
  rebuilding_work_ = 0;
  const decomposition::Support& support =
      solve_from(goes_back && !is_there ? own : nullptr, scenario, cutoff);

  bool is_saved = false;
  if (own != nullptr) {
    is_saved = goes_back && !is_kernel_current_ && (own->snapshot || snapshot_room_ > 0);
    if (is_saved && !(own->is_snapshot_current && counts.pivots == pivots_before)) {
      if (!own->snapshot) own->snapshot = std::make_unique<lp::SmallSimplex::Snapshot>();
      const double work = small_.simplex->work();
      snapshot_room_ += static_cast<double>(own->snapshot->bytes());
      small_.simplex->save(*own->snapshot);
      snapshot_room_ -= static_cast<double>(own->snapshot->bytes());
      extra_work += small_.simplex->work() - work;
      own->basis = basis();
    }
    own->is_snapshot_current = is_saved;
    if (!is_saved) own->basis = basis();
  }
  const double spent = work() - before;
  solving_work_ += spent;
  if (own != nullptr && average_work_[1] > 0) since_trial_ += spent;
  double& average = average_work_[goes_back ? 1 : 0];
  average += (average == 0 ? 1 : 0.2) * (spent - (is_saved ? rebuilding_work_ : 0) - average);
  return support;
}

ScenarioLp::Memory* ScenarioLp::memory_of(std::int64_t scenario) {
  if (memories_.size() < most_remembered_) return &memories_[scenario];
  const auto known = memories_.find(scenario);
  return known != memories_.end() ? &known->second : nullptr;
}

std::span<const lp::State> ScenarioLp::basis_of(std::int64_t scenario) const {
  const auto known = memories_.find(scenario);
  return known != memories_.end() ? std::span(known->second.basis) : std::span<const lp::State>();
}

void ScenarioLp::remember(std::int64_t scenario, std::span<const lp::State> basis) {
  if (std::ssize(basis) != model().columns() + model().rows()) return;
  if (Memory* const own = memory_of(scenario)) *own = {{basis.begin(), basis.end()}};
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
      load(scenario);
      ++counts.solves;
      is_exact_ = false;
      decomposition::Support support =
          presolve_ != nullptr ? presolve_->solve_ray(*subproblem_, shift_, presolve_work_)
                               : subproblem_->solve_ray(shift_);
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
  if (subproblem_) all.pivots += subproblem_->pivots();
  return all;
}

}  // namespace lshaped::stochastic
