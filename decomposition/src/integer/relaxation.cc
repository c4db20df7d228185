#include "decomposition/src/integer/relaxation.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "decomposition/src/integer/rows.h"
#include "decomposition/src/loss.h"
#include "decomposition/src/ray.h"
#include "lp/src/analysis/variables.h"
#include "lp/src/requirements.h"

namespace lshaped::decomposition {
namespace {

constexpr double kLeastGap = 1e-9;  // A node's bound is no more exact than this.
// Rounding may use only this share of the tolerance, or the best points would be those that use it.
constexpr double kAfterRounding = 1e-2;
constexpr double kShallowCut = 1e-3;  // As a share of the gap, over all groups.

double linear_cost(const lp::Model& model, std::span<const double> x) {
  return std::inner_product(model.cost.begin(), model.cost.end(), x.begin(), 0.0);
}

lp::Model continuous(lp::Model model) {
  model.integer_columns.clear();
  return model;
}

double objective_step(const lp::Model& model, const std::vector<bool>& is_integer) {
  std::vector<lp::Entry> costs(model.columns());
  for (int j = 0; j < model.columns(); ++j) costs[j] = {j, model.cost[j]};
  return granularity(costs, is_integer);
}

void require_fit(std::span<const Cut> cuts, const Master& master) {
  for (const Cut& cut : cuts) {
    lp::require_index("the cut's group", cut.group + 1, master.groups() + 1);
    for (const lp::Entry& entry : cut.slope)
      lp::require_index("the cut's column", entry.index, master.columns());
  }
}

// Rounding can leave a cut too shallow to move the LP. The trial becomes the last.
bool repeats(std::span<const double> trial, std::vector<double>& last) {
  const auto near = [](double a, double b) { return std::abs(a - b) <= 1e-12 * std::abs(a); };
  const bool same = !trial.empty() && std::ranges::equal(trial, last, near);
  last.assign(trial.begin(), trial.end());
  return same;
}

// More than the error of an LP's objective.
double margin(double objective) { return 1e-5 + 1e-9 * std::abs(objective); }

}  // namespace

Relaxation::Relaxation(const lp::Model& model, Oracle& oracle, const Options& options,
                       const Deadline& deadline, const Root& root)
    : original_(model),
      oracle_(oracle),
      options_(options),
      deadline_(deadline),
      model_(strengthened(as_loss(model), options.kernel.feasibility_tolerance)),
      is_integer_(integer_flags(model)),
      master_(with_estimates(continuous(model_), oracle.groups()), model.columns(), oracle.groups(),
              options.kernel),
      step_(oracle.groups() == 0 ? objective_step(model_, is_integer_) : 0),
      result_{.pivots = root.pivots} {
  add(root.cuts);
  if (!options.start.empty() && !deadline.has_passed()) visit(options.start);
}

Status Relaxation::solve() {
  while (!ending_) {
    Status status = master_.solve(deadline_.remaining());
    if (status == Status::kNumericalFailure) {
      forget_basis();
      status = master_.solve(deadline_.remaining());
    }
    if (status == Status::kLimit) end(status);
    if (status == Status::kOptimal) master_.age_cuts();
    if (status != Status::kUnbounded) return status;
    if (!follow_ray()) return Status::kNumericalFailure;
  }
  return Status::kLimit;
}

Status Relaxation::probe(std::int64_t pivots) {
  Limits limits = deadline_.remaining();
  limits.iteration_limit = pivots;
  return master_.solve(limits);
}

// Step 2′ of Van Slyke and Wets (1969). With rational data, an integer program whose relaxation is
// unbounded is itself unbounded or infeasible, so the objective is dropped to find out which.
bool Relaxation::follow_ray() {
  std::vector<double> direction = simplex().solution().ray;
  direction.resize(model_.columns());
  direction = normalized(std::move(direction));
  if (repeats(direction, last_ray_)) return false;

  Answer answer = oracle_.along_ray(direction);
  require_fit(answer.cuts, master_);
  if (answer.status == Status::kLimit || answer.status == Status::kNumericalFailure) {
    end(answer.status);
    return true;
  }
  falls_ = falls(linear_cost(model_, direction), answer);
  if (falls_) {
    for (int j = 0; j < simplex().columns(); ++j) simplex().set_cost(j, 0);
    if (upper_ < kInfinity) end(Status::kUnbounded);
  } else {
    const std::size_t count = answer.cuts.size();
    add(std::move(answer.cuts));
    master_.keep_last(count);
  }
  return true;
}

std::vector<double> Relaxation::point() const {
  const lp::Simplex& lp = master_.simplex();
  std::vector<double> x(lp.columns());
  lp.get_values(0, x);
  for (int j = 0; j < lp.columns(); ++j) x[j] = std::clamp(x[j], lp.lower(j), lp.upper(j));
  return x;
}

double Relaxation::bound(double objective) const {
  if (objective == kInfinity) return kInfinity;
  if (falls_ || !master_.is_complete()) return -kInfinity;
  if (step_ == 0) return objective;
  const double steps = std::ceil((objective - model_.constant - margin(objective)) / step_);
  return std::max(objective, model_.constant + step_ * steps);
}

bool Relaxation::visit(std::span<const double> point) {
  std::vector<double> x(point.begin(), point.begin() + model_.columns());
  for (const int j : model_.integer_columns) x[j] = std::round(x[j]) + 0.0;
  const double strictness = std::ranges::equal(x, point.first(x.size())) ? 1 : kAfterRounding;
  if (!decomposition::is_feasible(original_, x, strictness * options_.kernel.feasibility_tolerance))
    return false;
  if (repeats(point, last_point_)) return false;

  const std::span<const double> estimates = estimates_in(point);
  Answer answer = ask(x, estimates);
  const double objective = model_.constant + linear_cost(model_, x) + answer.value;
  if (answer.status == Status::kUnbounded) end(answer.status);
  if (answer.status == Status::kOptimal && answer.exact && objective < upper_)
    accept(x, objective, answer);
  return add_violated(std::move(answer.cuts), x, estimates);
}

bool Relaxation::refine() {
  const std::vector<double> all = point();
  const std::span<const double> x = std::span(all).first(model_.columns());
  const std::span<const double> estimates = estimates_in(all);
  return add_violated(ask(x, estimates).cuts, x, estimates);
}

// The θs, once they all mean something.
std::span<const double> Relaxation::estimates_in(std::span<const double> point) const {
  return point.subspan(master_.is_complete() ? model_.cost.size() : point.size());
}

// An estimate will do if it is nearer to the best objective than to the LP's.
Answer Relaxation::ask(std::span<const double> x, std::span<const double> estimates) {
  const double best = upper_ - model_.constant - linear_cost(model_, x);
  const double estimate = std::accumulate(estimates.begin(), estimates.end(), 0.0);
  Answer answer = oracle_.at_point(x, estimates.empty() ? kInfinity : (estimate + best) / 2);
  require_fit(answer.cuts, master_);
  if (answer.status == Status::kLimit || answer.status == Status::kNumericalFailure)
    end(answer.status);
  return answer;
}

bool Relaxation::add_violated(std::vector<Cut> cuts, std::span<const double> x,
                              std::span<const double> estimates) {
  const double objective =
      std::accumulate(estimates.begin(), estimates.end(), model_.constant + linear_cost(model_, x));
  const double shallow = kShallowCut * tolerance(objective) / std::max(1, master_.groups());
  std::erase_if(cuts, [&](const Cut& cut) {
    if (cut.group == Cut::kFeasibility) return value_at(cut, x) <= 0;
    return !estimates.empty() && value_at(cut, x) <= estimates[cut.group] + shallow;
  });
  const bool has_cuts = !cuts.empty();
  add(std::move(cuts));
  return has_cuts;
}

void Relaxation::accept(std::vector<double> x, double objective, const Answer& answer) {
  upper_ = objective;
  best_ = std::move(x);
  best_.resize(simplex().columns(), -kInfinity);
  for (const Cut& cut : answer.cuts) {
    if (cut.group == Cut::kFeasibility) continue;
    double& estimate = best_[model_.columns() + cut.group];
    estimate = std::max(estimate, value_at(cut, best_));
  }
  if (falls_) end(Status::kUnbounded);
}

void Relaxation::add(std::vector<Cut> cuts) {
  for (Cut& cut : cuts) {
    if (cut.group == Cut::kFeasibility) tighten(cut, model_, is_integer_);
    ++(cut.group == Cut::kFeasibility ? result_.feasibility_cuts : result_.optimality_cuts);
  }
  master_.add(cuts);
}

double Relaxation::tolerance(double objective) const {
  return std::clamp(options_.gap, kLeastGap, 1.0) * std::max(1.0, std::abs(objective));
}

bool Relaxation::is_settled(double bound) const {
  return bound == kInfinity || (upper_ < kInfinity && upper_ - bound <= tolerance(upper_));
}

double Relaxation::cutoff() const { return upper_ - step_ + margin(upper_); }

void Relaxation::restore(const Snapshot& snapshot) {
  if (snapshot.removals != removals_) return;
  lp::Basis basis = snapshot.basis;
  basis.resize(simplex().basis().size(), lp::State::kBasic);
  simplex().set_basis(basis);
}

void Relaxation::forget_basis() {
  restore({lp::Basis(simplex().columns(), lp::State::kAtZero), removals_});
}

void Relaxation::remove_slack_cuts(int age) {
  const int before = master_.cuts();
  master_.remove_slack_cuts(age);
  if (master_.cuts() == before) return;
  ++removals_;
  last_point_.clear();
}

bool Relaxation::begin_iteration() {
  if (result_.iterations >= options_.limits.iteration_limit || deadline_.has_passed())
    end(Status::kLimit);
  if (!ending_) ++result_.iterations;
  return !ending_;
}

Progress Relaxation::progress(double lower) const {
  const double upper = ending_ == Status::kUnbounded ? -kInfinity : upper_;
  lower = std::min(lower, upper);
  const bool maximizing = original_.sense == lp::Sense::kMaximize;
  return {result_.iterations, maximizing ? -upper : lower, maximizing ? -lower : upper,
          master_.cuts()};
}

void Relaxation::report(double lower) const {
  if (options_.on_progress) options_.on_progress(progress(lower));
}

Result Relaxation::conclude(double lower) const {
  Result result = result_;
  result.status = ending_.value_or(Status::kNumericalFailure);
  if (result.status != Status::kUnbounded && is_settled(lower))
    result.status = upper_ < kInfinity ? Status::kOptimal : Status::kInfeasible;
  result.objective = original_.sense == lp::Sense::kMaximize ? -upper_ : upper_;
  if (upper_ < kInfinity) result.solution.assign(best_.begin(), best_.begin() + model_.columns());
  const Progress last = progress(lower);
  result.lower_bound = last.lower_bound;
  result.upper_bound = last.upper_bound;
  result.pivots += master_.simplex().pivots() + oracle_.pivots();
  return result;
}

}  // namespace lshaped::decomposition
