#include "lp/src/simplex/certificate.h"

#include <cmath>

#include "lshaped/lp/internal/kkt.h"

namespace lshaped::lp {
namespace {

// The error that rounding may leave in a sum, relative to the magnitudes of its terms.
constexpr double kResidualRounding = 1e-13;
constexpr double kValueRounding = 1e-15;  // The same in a value, relative to the largest.
// A part of a proof this far below its largest is rounding error of the solve that made it.
constexpr double kNoise = 1e-11;
// A proof of infeasibility that is not exact must exclude every point up to this scaled size.
constexpr double kFar = 1e9;

// Unlike std::max, it keeps a NaN, which then fails every check.
void raise(double& worst, double error) {
  if (!(error <= worst) && !std::isnan(worst)) worst = error;
}

}  // namespace

Errors Certifier::primal_errors(const Iterate& iterate, double tolerance) {
  const ScaledProblem& problem = iterate.problem;
  const int n = problem.columns();
  Errors errors;
  const auto allowed = [&](int j, double value, double magnitude) {
    return tolerance * std::max(1 / problem.scale[j], std::abs(value)) +
           kResidualRounding * magnitude;
  };
  const auto check_bounds = [&](int j, double value, double magnitude) {
    if (value >= problem.lower[j] && value <= problem.upper[j]) return;
    const double violation = std::max(problem.lower[j] - value, value - problem.upper[j]);
    raise(errors.bounds, violation / allowed(j, value, magnitude));
    errors.is_bound_crossed = true;
  };

  activities_.assign(problem.rows(), {});
  for (int j = 0; j < n; ++j) {
    const double x = iterate.value[j];
    check_bounds(j, x, 0);
    if (x == 0) continue;
    errors.largest_value = std::max(errors.largest_value, std::abs(x));
    for (const auto [i, entry] : problem.matrix.column(j)) {
      activities_[i].value += entry * x;
      activities_[i].magnitude += std::abs(entry * x);
    }
  }
  for (int i = 0; i < problem.rows(); ++i) {
    const auto [activity, magnitude] = activities_[i];
    const double drift = std::abs(activity - iterate.value[n + i]);
    check_bounds(n + i, iterate.value[n + i], magnitude);
    if (drift <= kResidualRounding * magnitude) continue;
    raise(errors.equations, 10 * drift / allowed(n + i, activity, 10 * magnitude));
  }
  iterate.tableau.count_work(50 + 3.0 * n + 10.0 * problem.rows());
  return errors;
}

void Certifier::add_dual_errors(const Iterate& iterate, double tolerance, double worst,
                                Errors& errors) {
  const ScaledProblem& problem = iterate.problem;
  const int n = problem.columns();
  // Recomputes a reduced cost from the duals, which are the rows' reduced costs.
  const auto relative = [&](int j, bool is_basic) {
    Sum sum{problem.cost[j], 0};
    for (const auto [i, entry] : problem.matrix.column(j)) {
      sum.value -= entry * iterate.dual[n + i];
      sum.magnitude += std::abs(entry * iterate.dual[n + i]);
    }
    const double unit = std::max(1 / std::abs(problem.dual_scale(j)), std::abs(problem.cost[j]));
    const double allowed = tolerance * unit + 10 * kResidualRounding * sum.magnitude;
    return (is_basic ? std::abs(sum.value) : iterate.dual_violation(j)) / allowed;
  };
  constexpr double kNegligible = 1e-13;  // Of scaled costs, which are typically 1 or more.
  for (int j = 0; worst > kNegligible && j < problem.variables(); ++j) {
    if (!(iterate.dual_violation(j) <= kNegligible))
      raise(errors.reduced_costs, relative(j, false));
  }
  if (iterate.dual_residual <= kNegligible) return;
  for (const int j : iterate.tableau.basic()) raise(errors.equations, relative(j, true));
}

double allowed_error(const Iterate& iterate, double tolerance) {
  const ScaledProblem& problem = iterate.problem;
  return tolerance *
         std::max(1.0, std::abs(problem.constant + problem.cost_scale * iterate.objective())) /
         std::abs(problem.cost_scale);
}

bool list_costly_violations(Iterate& iterate, double tolerance, double largest_value,
                            bool by_others) {
  const ScaledProblem& problem = iterate.problem;
  const double allowed = 0.1 * allowed_error(iterate, tolerance);
  for (const int j : iterate.tableau.basic()) {
    const double violation = iterate.bound_violation(j);
    const bool is_real = by_others && violation > kValueRounding * largest_value;
    if (violation * (is_real ? problem.greatest_cost : std::abs(problem.cost[j])) > allowed)
      iterate.infeasible.set(j, violation, 0);
  }
  return !iterate.infeasible.empty();
}

bool list_idle_penalties(Iterate& iterate, double tolerance, double largest_value) {
  const ScaledProblem& problem = iterate.problem;
  const double rounding = 4 * kValueRounding * largest_value;
  if (rounding * problem.greatest_cost * std::abs(problem.cost_scale) <= tolerance) return false;
  const double allowed = allowed_error(iterate, tolerance);
  for (const int j : iterate.tableau.basic()) {
    if (rounding * std::abs(problem.cost[j]) <= allowed) continue;
    const double bound = problem.cost[j] > 0 ? iterate.lower[j] : iterate.upper[j];
    if (std::abs(iterate.value[j] - bound) > rounding) continue;
    iterate.value[j] = std::nextafter(bound, -problem.cost[j] * kInfinity);
    iterate.infeasible.set(j, rounding, 0);
  }
  return !iterate.infeasible.empty();
}

// Every feasible point has yᵀ[A −I] z = 0, so there is none if the bounds keep that sum negative.
bool proves_infeasible(const Iterate& iterate, const SparseVector& multipliers, double sign,
                       std::vector<double>& farkas) {
  const ScaledProblem& problem = iterate.problem;
  const int n = problem.columns();
  double largest = 0;
  for (const int i : multipliers.nonzeros()) largest = std::max(largest, std::abs(multipliers[i]));
  farkas.assign(problem.rows(), 0.0);
  for (const int i : multipliers.nonzeros()) {
    const double y = sign * multipliers[i];
    const double limit = y > 0 ? problem.lower[n + i] : problem.upper[n + i];
    if (std::isfinite(limit) && std::abs(y) > kResidualRounding * largest) farkas[i] = y;
  }

  double greatest = 0;
  double rounding = 0;
  for (int j = 0; j < problem.variables(); ++j) {
    double coefficient = 0;
    double terms = 0;
    for (const auto [i, entry] : problem.matrix.column(j)) {
      coefficient += entry * farkas[i];
      terms += std::abs(entry * farkas[i]);
    }
    const double size = largest + terms;
    // A coefficient that cancels is still off by its rounding, wherever the variable is.
    rounding += kResidualRounding * terms * std::abs(iterate.value[j]);
    const double bound = coefficient > 0 ? problem.upper[j] : problem.lower[j];
    if (std::abs(bound) > kFar && std::abs(coefficient) <= 0.1 * kNoise * size) continue;
    const double term = std::isfinite(bound) ? coefficient * bound : std::abs(coefficient) * kFar;
    if (!std::isfinite(bound) && std::abs(coefficient) > 100 * kNoise * size) return false;
    greatest += term;
    rounding += kResidualRounding * std::abs(term);
  }
  return greatest < -0.5 * iterate.primal_tolerance - rounding;
}

bool proves_unbounded(const Iterate& iterate, int entering, double sign, std::vector<double>& ray) {
  const ScaledProblem& problem = iterate.problem;
  const SparseVector& column = iterate.tableau.column();
  const int n = problem.columns();
  ray.assign(problem.variables(), 0.0);
  ray[entering] = sign;
  for (const int i : column.nonzeros()) ray[iterate.tableau.basic()[i]] = -sign * column[i];
  const double largest = largest_magnitude(ray);
  const auto is_blocked = [&](int j) {
    return ray[j] != 0 && std::isfinite(ray[j] > 0 ? problem.upper[j] : problem.lower[j]);
  };

  // Drop the columns that a bound blocks, and see whether the rows still allow the rest.
  std::fill(ray.begin() + n, ray.end(), 0.0);
  double gain = 0;
  double magnitude = 0;
  for (int j = 0; j < n; ++j) {
    if (is_blocked(j)) ray[j] = 0;
    gain -= problem.cost[j] * ray[j];
    magnitude += std::abs(problem.cost[j] * ray[j]);
    for (const auto [i, entry] : problem.matrix.column(j)) ray[n + i] += entry * ray[j];
  }
  for (int j = n; j < problem.variables(); ++j) {
    if (is_blocked(j) && std::abs(ray[j]) > kNoise * largest) return false;
  }
  return gain > 0.5 * iterate.dual_tolerance * iterate.cost_unit + kResidualRounding * magnitude;
}

}  // namespace lshaped::lp
