#include "verify/certify/cut_search.h"

#include <algorithm>
#include <numeric>

#include "verify/certify/pool.h"
#include "verify/primal.h"

namespace lshaped::verify {
namespace {

constexpr std::int64_t kMostGroups = 200;
constexpr int kMostIdleRounds = 10;
// The cuts that matter are those near the plan, so the master looks there first. Its box, in
// multiples of max(1, |plan|), grows only once the bound holds inside it.
constexpr int kFirstRadius = -4;  // As powers of ten.
constexpr int kLastRadius = 9;
constexpr double kNegligible = 1e-3;  // The share of the gap that the cuts left out may be worth.
// A reduced cost below this share of its terms is rounding error.
constexpr double kRounding = 1e-12;

// The first stage, and a column θ for each group.
lp::Model master_model(lp::Model model, int groups, bool with_costs) {
  model.column_names.clear();
  model.row_names.clear();
  model.integer_columns.clear();
  if (!with_costs) std::ranges::fill(model.cost, 0);
  const double range = with_costs ? kInfinity : 0;
  for (int group = 0; group < groups; ++group) model.add_column(1, -range, range);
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

CutSearch::CutSearch(Scenarios& scenarios, bool with_costs, const Effort& effort, int rounds)
    : scenarios_(scenarios),
      first_(scenarios.first()),
      effort_(effort),
      rounds_(rounds),
      groups_(static_cast<int>(std::min(scenarios.size(), kMostGroups))),
      second_(scenarios, with_costs, effort),
      master_(master_model(first_, groups_, with_costs), effort.kernel()) {}

void CutSearch::prove_bound(const Vector& plan, double target, Certificate& certificate) {
  const int n = first_.columns();
  const double negligible = kNegligible * effort_.gap * std::max(1.0, std::abs(target)) / groups_;
  add_cuts(plan, Vector(groups_, -kInfinity), 0);
  for (int power = kFirstRadius; power <= kLastRadius; ++power) {
    set_box(plan, std::pow(10.0, power));
    while (master_.solve() == Status::kOptimal) {
      const lp::Solution solution = master_.solution();
      const Vector trial(solution.values.begin(), solution.values.begin() + n);
      if (solution.objective < target &&
          add_cuts(trial, std::span(solution.values).subspan(n), negligible)) {
        continue;
      }
      if (leans_on_box(solution)) break;
      return record(solution.duals, certificate);
    }
  }
  throw Setback();
}

std::optional<Vector> CutSearch::find_plan(Certificate& certificate) {
  while (true) {
    const Status status = master_.solve();
    lp::Solution solution = master_.solution();
    if (status == Status::kInfeasible) {
      record(solution.farkas, certificate);
      return std::nullopt;
    }
    expect(status == Status::kOptimal);
    solution.values.resize(first_.columns());
    if (!add_cuts(solution.values, Vector(groups_, kInfinity), 0)) return solution.values;
  }
}

// Returns whether any cuts off the master's solution.
bool CutSearch::add_cuts(const Vector& plan, std::span<const double> estimates, double negligible) {
  expect(rounds_-- > 0);
  std::vector<lp::Row> rows;
  std::vector<Held> cuts;
  for (int group = 0; group < groups_; ++group) {
    Held held;
    double value = 0;
    lp::Row row = cut_for(group, plan, held, value);
    if (!held.cut.is_feasibility && value <= estimates[group] + negligible) continue;
    rows.push_back(std::move(row));
    cuts.push_back(std::move(held));
  }
  if (rows.empty()) return false;
  drop_idle_cuts();
  master_.add_rows(rows);
  std::ranges::move(cuts, std::back_inserter(held_));
  return true;
}

// θ + slope·x ≥ value + slope·plan, or the same without θ for the first infeasible scenario.
lp::Row CutSearch::cut_for(int group, const Vector& plan, Held& held, double& value) {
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
  lp::Row row{.lower = std::inner_product(slope.begin(), slope.end(), plan.begin(), value)};
  for (int j = 0; j < std::ssize(slope); ++j) {
    if (slope[j] != 0) row.entries.push_back({j, slope[j]});
  }
  if (!held.cut.is_feasibility) row.entries.push_back({first_.columns() + group, 1});
  return row;
}

void CutSearch::add_slope(const Vector& multipliers, double weight, Vector& slope) const {
  for (int j = 0; j < std::ssize(slope); ++j) {
    for (const auto [i, value] : scenarios_.technology().column(j))
      slope[j] += weight * value * multipliers[i];
  }
}

void CutSearch::drop_idle_cuts() {
  std::vector<int> doomed;
  for (int row = first_.rows(); Held & held : held_) {
    const bool is_slack = master_.basis()[master_.columns() + row] == lp::State::kBasic;
    held.idle_rounds = is_slack && !held.cut.is_feasibility ? held.idle_rounds + 1 : 0;
    if (held.idle_rounds > kMostIdleRounds) doomed.push_back(row);
    ++row;
  }
  if (doomed.empty()) return;
  master_.delete_rows(doomed);
  std::erase_if(held_, [](const Held& held) { return held.idle_rounds > kMostIdleRounds; });
}

void CutSearch::set_box(const Vector& centre, double radius) {
  for (int j = 0; j < first_.columns(); ++j) {
    const double half = radius * std::max(1.0, std::abs(centre[j]));
    master_.set_column_bounds(j, std::max(first_.column_lower[j], centre[j] - half),
                              std::min(first_.column_upper[j], centre[j] + half));
  }
}

bool CutSearch::leans_on_box(const lp::Solution& solution) const {
  const lp::Model master = master_.model();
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
    Cut cut{held.cut.is_feasibility, duals[row++], held.cut.first};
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
