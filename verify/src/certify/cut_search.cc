#include "verify/src/certify/cut_search.h"

#include <algorithm>

#include "verify/src/certify/pool.h"
#include "verify/src/check/primal_dual.h"

namespace lshaped::verify {
namespace {

using decomposition::Master;

constexpr std::int64_t kMostGroups = 200;
constexpr int kCutAge = 11;
// The cuts that matter are those near the plan, so the master looks there first. Its box, in
// multiples of max(1, |plan|), grows only once the bound holds inside it.
constexpr int kFirstRadius = -4;  // As powers of ten.
constexpr int kLastRadius = 9;
constexpr double kNegligible = 1e-3;  // The share of the gap that the cuts left out may be worth.

lp::Model without_costs(lp::Model model) {
  std::ranges::fill(model.cost, 0);
  return model;
}

// By how much a Farkas proof shows the LP to be infeasible.
double margin_of(const lp::Model& model, const Vector& y) {
  double margin = 0;
  for (int i = 0; i < model.rows(); ++i) {
    if (y[i] != 0) margin += y[i] * (y[i] > 0 ? model.row_lower[i] : model.row_upper[i]);
  }
  for (int j = 0; j < model.columns(); ++j) {
    Sum slope;
    add_dot(model.matrix.column(j), y, -1, slope);
    const double bound = slope.value > 0 ? model.column_lower[j] : model.column_upper[j];
    if (std::isfinite(bound) && std::abs(slope.value) > kRounding * slope.magnitude)
      margin += static_cast<double>(slope.value) * bound;
  }
  return margin;
}

}  // namespace

CutSearch::CutSearch(Scenarios& scenarios, bool with_costs, const LpSettings& settings, int rounds)
    : scenarios_(scenarios),
      first_(scenarios.first()),
      settings_(settings),
      rounds_(rounds),
      groups_(static_cast<int>(std::min(scenarios.size(), kMostGroups))),
      second_(scenarios, with_costs, settings),
      master_(with_costs ? first_ : without_costs(first_), with_costs ? groups_ : 0,
              lp::for_inner_lps(settings.user)) {}

void CutSearch::prove_bound(const Vector& plan, double target, Certificate& certificate) {
  const double negligible = kNegligible * absolute_gap(settings_.gap, target) / groups_;
  add_cuts({.point = plan}, 0);
  expect(master_.is_complete());
  for (int power = kFirstRadius; power <= kLastRadius; ++power) {
    set_box(plan, std::pow(10.0, power));
    while (master_.solve(settings_.run) == Status::kOptimal) {
      const lp::Solution solution = master_.simplex().solution();
      if (solution.objective < target && add_cuts(master_.trial(solution.status), negligible))
        continue;
      if (leans_on_box(solution)) break;
      return record(solution.duals, certificate);
    }
  }
  throw AttemptFailed();
}

std::optional<Vector> CutSearch::find_plan(Certificate& certificate) {
  while (true) {
    const decomposition::Trial trial = master_.trial(master_.solve(settings_.run));
    if (trial.status == Status::kInfeasible) {
      record(master_.simplex().solution().farkas, certificate);
      return std::nullopt;
    }
    expect(trial.status == Status::kOptimal);
    if (!add_cuts(trial, 0)) return trial.point;
  }
}

// Returns whether any cuts off the master's solution.
bool CutSearch::add_cuts(const decomposition::Trial& trial, double negligible) {
  expect(rounds_-- > 0);
  std::vector<decomposition::Cut> cuts;
  for (int group = 0; group < groups_; ++group) {
    Held held;
    decomposition::Cut cut = cut_for(group, trial.point, held);
    if (!held.cut.is_feasibility &&
        (master_.groups() == 0 || !Master::cuts_off(cut, trial, negligible)))
      continue;
    held.row_factor = decomposition::GeneralLp::row_factor(cut);
    held_.push_back(std::move(held));
    cuts.push_back(std::move(cut));
  }
  if (cuts.empty()) return false;
  master_.pool().age();
  std::vector<int> removed = master_.pool().remove_slack(kCutAge);
  std::ranges::reverse(removed);
  for (const int place : removed) held_.erase(held_.begin() + place);
  master_.add(cuts, /*lasting=*/master_.groups() == 0);
  return true;
}

// The group's optimality cut, or the feasibility cut of its first infeasible scenario.
decomposition::Cut CutSearch::cut_for(int group, const Vector& plan, Held& held) {
  double value = 0;
  const lp::Model& second = scenarios_.second();
  const lp::Simplex& simplex = second_.simplex();
  Pool<Vector> pool;
  Vector slope(plan.size());
  Vector y(second.rows());
  held.cut.first = scenarios_.size() * group / groups_;
  const std::int64_t end = scenarios_.size() * (group + 1) / groups_;
  for (std::int64_t s = held.cut.first; s < end && !held.cut.is_feasibility; ++s) {
    double weight = 1;
    if (second_.solve(s, plan) == Status::kOptimal) {
      weight = scenarios_.probability();
      value += weight * (simplex.objective() + second.constant);
      simplex.get_reduced_costs(second.columns(), y);
    } else {
      held.cut = {.is_feasibility = true, .first = s};
      pool = {};
      std::ranges::fill(slope, 0);
      y = simplex.solution().farkas;
      value = has_crossed_bounds(second) ? 1 : margin_of(simplex.model(), y);
    }
    drop_noise(y);
    add_slope(y, weight, slope);
    pool.extend(held.cut.multipliers, y);
  }
  held.multipliers = std::move(pool).take();

  drop_noise(slope);
  decomposition::Cut cut{held.cut.is_feasibility ? decomposition::Cut::kFeasibility : group,
                         value + lp::dot(slope, plan), lp::nonzeros(slope)};
  for (lp::Entry& entry : cut.slope) entry.value = -entry.value;
  return cut;
}

void CutSearch::add_slope(const Vector& multipliers, double weight, Vector& slope) const {
  for (int j = 0; j < std::ssize(slope); ++j) {
    for (const auto [i, value] : scenarios_.technology().column(j))
      slope[j] += weight * value * multipliers[i];
  }
}

void CutSearch::set_box(const Vector& centre, double radius) {
  for (int j = 0; j < first_.columns(); ++j) {
    const double half = radius * std::max(1.0, std::abs(centre[j]));
    master_.simplex().set_column_bounds(j, std::max(first_.column_lower[j], centre[j] - half),
                                        std::min(first_.column_upper[j], centre[j] + half));
  }
}

bool CutSearch::leans_on_box(const lp::Solution& solution) const {
  const lp::Model master = master_.simplex().model();
  for (int j = 0; j < first_.columns(); ++j) {
    Sum reduced;
    reduced.add(master.cost[j]);
    add_dot(master.matrix.column(j), solution.duals, -1, reduced);
    const bool is_box = reduced.value > 0 ? master.column_lower[j] != first_.column_lower[j]
                                          : master.column_upper[j] != first_.column_upper[j];
    if (is_box && solution.basis[j] != lp::State::kBasic &&
        std::abs(reduced.value) > kRounding * std::max<Wide>(1, reduced.magnitude)) {
      return true;
    }
  }
  return false;
}

void CutSearch::record(Vector duals, Certificate& certificate) const {
  drop_noise(duals);
  Pool<Vector> pool;
  for (int row = first_.rows(); const Held& held : held_) {
    Cut cut{held.cut.is_feasibility, -held.row_factor * duals[row++], held.cut.first};
    if (cut.dual == 0) continue;
    for (const auto [scenarios, item] : held.cut.multipliers)
      pool.extend(cut.multipliers, held.multipliers[item], scenarios);
    certificate.cuts.push_back(std::move(cut));
  }
  certificate.multipliers = std::move(pool).take();
  duals.resize(first_.rows());
  certificate.duals = std::move(duals);
}

}  // namespace lshaped::verify
