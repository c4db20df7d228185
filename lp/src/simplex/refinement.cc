#include "lp/src/simplex/refinement.h"

#include <cmath>

#include "lshaped/base/internal/arithmetic.h"
#include "lshaped/lp/internal/kkt.h"

namespace lshaped::lp {
namespace {

// A violation is negligible if it is below all of these: a share of the largest dual, a share of
// the least cost, and the rate at which a move as long as the largest value gains a share of the
// objective.
constexpr double kOfDuals = 1e-12;
constexpr double kOfLeastCost = 1e-7;
constexpr double kOfObjective = 1e-10;
// What duals resolve, relative to the largest: in doubles, and after their correction.
constexpr double kResolution = 1e-14;
constexpr double kRefinedResolution = 1e-24;
// A reduced cost this small beside its terms may come from rounding the data to doubles.
constexpr double kDataRounding = 1e-15;
constexpr double kNearlyCancelled = 1e-9;
constexpr double kReach = 1e3;

}  // namespace

bool Refinement::is_in_doubt(const Iterate& iterate, double worst, double largest_value) {
  const ScaledProblem& problem = iterate.problem;
  if (problem.least_cost == kInfinity) return false;
  const double duals =
      std::max(1.0, largest_magnitude(std::span(iterate.dual).subspan(problem.columns())));
  const double objective =
      std::max(1 / std::abs(problem.cost_scale),
               std::abs(iterate.objective() + problem.constant / problem.cost_scale));
  negligible_ = std::min({kOfDuals * duals, kOfLeastCost * problem.least_cost,
                          kOfObjective * objective / largest_value});
  negligible_ = std::max(negligible_, kRefinedResolution * duals);
  return worst > negligible_ || negligible_ < kResolution * duals;
}

bool Refinement::finds_gain(Iterate& iterate) {
  const ScaledProblem& problem = iterate.problem;
  const int n = problem.columns();
  const auto reduced_cost = [&](int j, bool is_corrected) {
    PreciseSum sum;
    sum.add(1, problem.cost[j]);
    double rest = 0;
    for (const auto [i, entry] : problem.matrix.column(j)) {
      sum.add(-entry, iterate.dual[n + i]);
      if (is_corrected) rest -= entry * correction_[i];
    }
    return sum.value() + rest;
  };

  correction_.clear();
  for (const int j : iterate.tableau.basic())
    correction_.push_back(j < n ? reduced_cost(j, false) : 0);
  iterate.tableau.solve_dense(correction_, &Tableau::solve_transposed, work_);

  gainful_.clear();
  largest_gain_ = 0;
  const double doubtful =
      kOfDuals * std::max(1.0, largest_magnitude(std::span(iterate.dual).subspan(n))) +
      kReach * largest_magnitude(correction_);
  for (int j = 0; j < problem.variables(); ++j) {
    if (iterate.tableau.is_basic(j) || (j < n && std::abs(iterate.dual[j]) > doubtful)) continue;
    iterate.dual[j] = j < n ? reduced_cost(j, true) : iterate.dual[j] + correction_[j - n];
  }
  for (int j = 0; j < problem.variables(); ++j) {
    const double violation = iterate.dual_violation(j);
    if (violation <= negligible_ || violation <= kDataRounding * iterate.dual_terms(j)) continue;
    gainful_.push_back(j);
    largest_gain_ = std::max(largest_gain_, violation);
  }
  iterate.tableau.count_work(static_cast<double>(2 * problem.matrix.entries.size()));
  return !gainful_.empty();
}

void Refinement::magnify(Iterate& iterate) const {
  iterate.cost_unit = nearest_power_of_two(largest_gain_);
  for (int j = 0; j < iterate.problem.variables(); ++j)
    iterate.cost[j] = iterate.dual_violation(j) > 0 ? 0 : iterate.dual[j] / iterate.cost_unit;
  for (const int j : gainful_) iterate.cost[j] = iterate.dual[j] / iterate.cost_unit;
  iterate.costs_altered = iterate.duals_stale = true;
}

bool Refinement::is_gain_within(const Iterate& iterate, double allowed) const {
  const double duals =
      largest_magnitude(std::span(iterate.dual).subspan(iterate.problem.columns()));
  double gain = 0;
  for (const int j : gainful_) {
    const double violation = iterate.dual_violation(j);
    const bool is_row = j >= iterate.problem.columns();
    double range = iterate.upper[j] - iterate.lower[j];
    if (violation <= kNearlyCancelled * (is_row ? duals : iterate.dual_terms(j)))
      range = std::min(range, kReach * std::max(1.0, std::abs(iterate.value[j])));
    gain += violation * range;
  }
  return gain <= allowed;
}

}  // namespace lshaped::lp
