#include "verify/src/check/facts.h"

#include <algorithm>
#include <map>
#include <utility>

#include "verify/src/check/basic_solution.h"
#include "verify/src/check/primal_dual.h"
#include "verify/src/check/scenarios.h"

namespace lshaped::verify {
namespace {

// The factorized bases that are kept, counted by the rows and coefficients of their second stages.
constexpr std::size_t kMostKept = 1 << 18;
// What is left of multipliers that cancel, relative to their magnitudes.
constexpr double kCancelledMultiplier = 1e-13;

// Gives the item of each scenario in turn.
class Cursor {
 public:
  Cursor(const Runs& runs, std::size_t items) : rest_(runs) {
    for (const auto [scenarios, item] : runs) {
      if (scenarios < 1) throw Rejection("a run has no scenarios");
      if (item < 0 || std::cmp_greater_equal(item, items))
        throw Rejection("a run names item " + std::to_string(item) + ", which is missing");
      scenarios_ += scenarios;
    }
  }

  [[nodiscard]] Wide scenarios() const { return scenarios_; }
  [[nodiscard]] bool is_done() const { return rest_.empty(); }

  std::int64_t next() {
    const ScenarioRun run = rest_.front();
    if (++used_ == run.scenarios) {
      rest_ = rest_.subspan(1);
      used_ = 0;
    }
    return run.item;
  }

 private:
  std::span<const ScenarioRun> rest_;
  std::int64_t used_ = 0;
  Wide scenarios_ = 0;
};

Cursor covering(const Scenarios& scenarios, const Runs& runs, std::size_t items, const char* what) {
  const Cursor cursor(runs, items);
  if (cursor.scenarios() == scenarios.size()) return cursor;
  throw Rejection("the certificate gives " + std::string(what) + " for " +
                  shown(cursor.scenarios()) + " scenarios, and there are " +
                  std::to_string(scenarios.size()));
}

void for_each(Scenarios& scenarios, const std::function<void()>& visit) {
  for (std::int64_t s = 0; s < scenarios.size(); ++s) {
    scenarios.select(s);
    try {
      visit();
    } catch (const Rejection& rejection) {
      throw Rejection("in scenario " + std::to_string(s) + ", " + rejection.what());
    }
  }
}

Sums tender_of(const Scenarios& scenarios, const Vector& x) {
  Sums tender(scenarios.second().rows());
  add_product(scenarios.technology(), x, tender);
  return tender;
}

// Proposes the second stage of each scenario in turn.
class Recourse {
 public:
  Recourse(const Scenarios& scenarios, const Certificate& certificate)
      : second_(scenarios.second()),
        certificate_(certificate),
        cursor_(covering(
            scenarios, certificate.recourse,
            certificate.bases.empty() ? certificate.points.size() : certificate.bases.size(),
            "recourse")) {
    const auto is_coefficient = [](const stochastic::Location& edit) { return edit.row >= 0; };
    if (std::ranges::none_of(scenarios.edits(), is_coefficient))
      room_ = kMostKept / (1 + second_.rows() + second_.matrix.entries.size());
  }

  Vector next(const Sums& tender) {
    const std::int64_t item = cursor_.next();
    if (certificate_.bases.empty()) return certificate_.points[item];
    if (kept_.size() > room_) kept_.clear();
    return kept_.try_emplace(item, second_, certificate_.bases[item])
        .first->second.solve(second_, tender);
  }

 private:
  const lp::Model& second_;
  const Certificate& certificate_;
  Cursor cursor_;
  std::map<std::int64_t, BasicSolution> kept_;
  std::size_t room_ = 0;
};

// The dual bound, from each scenario in turn and then from the first stage. The costs count with
// the weight 1, or 0 for a Farkas proof. No cut's weight is trusted: wrong ones leave reduced
// costs.
class DualSide {
 public:
  DualSide(const Scenarios& scenarios, const Certificate& certificate, double weight,
           double tolerance)
      : scenarios_(scenarios),
        certificate_(certificate),
        weight_(weight),
        tolerance_(tolerance),
        first_costs_(weighted(scenarios.first().cost, weight)) {
    for (const Vector& one : certificate.multipliers)
      require_size("second-stage multipliers", one.size(), scenarios.second().rows());
    for (const Cut& cut : certificate.cuts) {
      const Cursor cursor(cut.multipliers, certificate.multipliers.size());
      if (cut.first < 0 || cut.first + cursor.scenarios() > scenarios.size())
        throw Rejection("a cut covers scenarios that the program does not have");
      if (!cursor.is_done()) waiting_.emplace(cut.first, Open{&cut, cursor});
    }
  }

  void add_scenario(std::span<const double> centre) {
    const lp::Model& second = scenarios_.second();
    const double weight = weight_ * scenarios_.probability();
    Vector y = next_multipliers();
    bound_.add(dual_bound(second, weighted(second.cost, weight), centre, tolerance_, y), 1);
    bound_.add(Wide{weight} * second.constant);
    for (int j = 0; j < std::ssize(first_costs_); ++j)
      add_dot(scenarios_.technology().column(j), y, -1, first_costs_[j]);
  }

  Sum finish(std::span<const double> centre, Vector y) {
    bound_.add(dual_bound(scenarios_.first(), first_costs_, centre, tolerance_, y), 1);
    bound_.add(weight_ * scenarios_.first().constant);
    return bound_;
  }

 private:
  struct Open {
    const Cut* cut;
    Cursor cursor;
  };

  Vector next_multipliers() {
    while (!waiting_.empty() && waiting_.begin()->first == scenario_)
      open_.push_back(waiting_.extract(waiting_.begin()).mapped());
    ++scenario_;
    Vector y(scenarios_.second().rows());
    Vector magnitudes(y.size());
    for (auto& [cut, cursor] : open_) {
      const double weight = cut->dual * (cut->is_feasibility ? 1 : scenarios_.probability());
      for (int i = 0; const double one : certificate_.multipliers[cursor.next()]) {
        y[i] += weight * one;
        magnitudes[i++] += std::abs(weight * one);
      }
    }
    std::erase_if(open_, [](const Open& open) { return open.cursor.is_done(); });
    for (std::size_t i = 0; i < y.size(); ++i) {
      if (std::abs(y[i]) < kCancelledMultiplier * magnitudes[i]) y[i] = 0;
    }
    return y;
  }

  const Scenarios& scenarios_;
  const Certificate& certificate_;
  double weight_;
  double tolerance_;
  std::multimap<std::int64_t, Open> waiting_;  // By their first scenario.
  std::vector<Open> open_;
  std::int64_t scenario_ = 0;
  Sums first_costs_;
  Sum bound_;
};

bool proves_infeasible(Scenarios& scenarios, const Certificate& certificate, double tolerance) {
  bool is_crossed = has_crossed_bounds(scenarios.first());
  for_each(scenarios, [&] { is_crossed = is_crossed || has_crossed_bounds(scenarios.second()); });
  if (is_crossed || !certificate.duals) return is_crossed;
  DualSide dual(scenarios, certificate, 0, tolerance);
  for_each(scenarios, [&] { dual.add_scenario({}); });
  require_contradiction(dual.finish({}, *certificate.duals));
  return true;
}

void require_ray(Scenarios& scenarios, Vector ray, const Certificate& certificate,
                 double tolerance) {
  Cursor cursor =
      covering(scenarios, certificate.directions, certificate.points.size(), "directions");
  Sum total = descent(scenarios.first(), 1, {}, tolerance, ray);
  for_each(scenarios, [&] {
    Vector direction = certificate.points[cursor.next()];
    total.add(descent(scenarios.second(), scenarios.probability(), tender_of(scenarios, ray),
                      tolerance, direction),
              1);
  });
  require_descent(total);
}

}  // namespace

Facts establish(const stochastic::Program& program, const std::string& status,
                const std::optional<Vector>& plan, const Certificate& certificate,
                const Tolerances& tolerances) {
  require_size("stages in the certificate", 2, program.stages());
  Scenarios scenarios(program);
  const bool is_continuous = program.core.integer_columns.empty();
  Facts facts;
  if (status == "infeasible") {
    facts.is_infeasible = proves_infeasible(scenarios, certificate, tolerances.optimality);
    return facts;
  }

  if (!plan) return facts;
  require_feasible(scenarios.first(), *plan, tolerances.feasibility);
  Sum value = linear_objective(scenarios.first(), *plan);
  Recourse recourse(scenarios, certificate);
  std::optional<DualSide> dual;
  if (status == "optimal" && is_continuous && certificate.duals)
    dual.emplace(scenarios, certificate, 1, tolerances.optimality);
  for_each(scenarios, [&] {
    Sums tender = tender_of(scenarios, *plan);
    const Vector y = recourse.next(tender);
    require_feasible(scenarios.second(), y, tolerances.feasibility, std::move(tender));
    value.add(linear_objective(scenarios.second(), y), scenarios.probability());
    if (dual) dual->add_scenario(y);
  });
  facts.is_feasible = true;
  facts.value = value;
  if (dual) facts.bound = dual->finish(*plan, *certificate.duals);
  if (status == "unbounded" && is_continuous && certificate.ray) {
    require_ray(scenarios, *certificate.ray, certificate, tolerances.feasibility);
    facts.has_ray = true;
  }
  return facts;
}

}  // namespace lshaped::verify
