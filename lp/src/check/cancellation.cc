#include "lp/src/check/cancellation.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <vector>

#include "lshaped/base/internal/arithmetic.h"
#include "lshaped/lp/internal/kkt.h"

namespace lshaped::lp {
namespace {

// What rounding the values to doubles may do to the objective, directly and through the rows.
double objective_noise(const Model& model, const Solution& solution) {
  double terms = 0;
  for (int j = 0; j < model.columns(); ++j) {
    if (solution.values[j] == 0) continue;
    double rate = std::abs(model.cost[j]);
    for (const auto [i, value] : model.matrix.column(j))
      rate += std::abs(value * solution.duals[i]);
    terms += rate * std::abs(solution.values[j]);
  }
  return std::numeric_limits<double>::epsilon() * terms;
}

// Whether their rounding could hide a reduced cost of the wrong sign.
bool has_huge_duals(const Model& model, const Solution& solution, double tolerance) {
  // Of its terms. Ten times as much passes the kernel's check.
  constexpr double kRelativeTolerance = 1e-13;
  for (int j = 0; j < model.columns(); ++j) {
    double terms = 0;
    for (const auto [i, value] : model.matrix.column(j))
      terms += std::abs(value * solution.duals[i]);
    if (kRelativeTolerance * terms > tolerance * std::max(1.0, std::abs(model.cost[j])))
      return true;
  }
  return false;
}

// By how much each basic variable exceeds its exact value.
std::vector<double> basic_errors(const Model& model, const Simplex& simplex,
                                 const Solution& solution) {
  std::vector<PreciseSum> rows(model.rows());
  for (int j = 0; j < model.columns(); ++j) {
    for (const auto [i, value] : model.matrix.column(j)) rows[i].add(value, solution.values[j]);
  }
  std::vector<double> errors(model.rows());
  for (int i = 0; i < model.rows(); ++i) {
    rows[i].add(-1, solution.activities[i]);
    errors[i] = rows[i].value();
  }
  simplex.solve_basis(errors);
  return errors;
}

// Whether no variable could improve the objective, by duals that are refined in the same way.
bool is_dual_feasible(const Model& model, const Simplex& simplex, const Solution& solution,
                      double tolerance) {
  const int n = model.columns();
  std::vector<double> correction(model.rows(), 0.0);
  const auto reduced_cost = [&](int j) {
    if (j >= n) return solution.duals[j - n] + correction[j - n];
    PreciseSum sum;
    sum.add(1, model.cost[j]);
    for (const auto [i, value] : model.matrix.column(j)) {
      sum.add(-value, solution.duals[i]);
      sum.add(-value, correction[i]);
    }
    return sum.value();
  };
  std::vector<double> residuals;
  for (const int j : simplex.basic_variables()) residuals.push_back(reduced_cost(j));
  simplex.solve_basis_transposed(residuals);
  correction = std::move(residuals);

  const double sign = model.sense == Sense::kMinimize ? 1 : -1;
  for (int j = 0; j < n + model.rows(); ++j) {
    if (solution.basis[j] == State::kBasic) continue;
    const double rate = sign * reduced_cost(j);
    const bool can_move = simplex.value(j) != (rate > 0 ? simplex.lower(j) : simplex.upper(j));
    if (can_move && std::abs(rate) > tolerance * std::max(1.0, j < n ? std::abs(model.cost[j]) : 0))
      return false;
  }
  return true;
}

}  // namespace

void check_cancellation(const Model& model, const Simplex& simplex, const Options& options,
                        Solution& solution) {
  const auto allowed = [&](double objective) {
    return options.optimality_tolerance * std::max(1.0, std::abs(objective));
  };
  if (solution.status != Status::kOptimal ||
      (objective_noise(model, solution) <= allowed(solution.objective) &&
       !has_huge_duals(model, solution, options.optimality_tolerance)))
    return;

  PreciseSum objective;
  objective.add(1, model.constant);
  for (int j = 0; j < model.columns(); ++j) objective.add(model.cost[j], solution.values[j]);
  const std::vector<double> errors = basic_errors(model, simplex, solution);
  bool is_feasible = true;
  for (int position = 0; const int j : simplex.basic_variables()) {
    const double error = errors[position++];
    const double value = simplex.value(j);
    const double violation =
        std::max(simplex.lower(j) - value + error, value - simplex.upper(j) - error);
    is_feasible &= violation <= 10 * options.feasibility_tolerance * std::max(1.0, std::abs(value));
    if (j < model.columns()) objective.add(-model.cost[j], error);
  }
  if (is_feasible &&
      is_dual_feasible(model, simplex, solution, 10 * options.optimality_tolerance)) {
    solution.objective = solution.lower_bound = solution.upper_bound = objective.value();
  } else {
    Solution failure = without_point(model, Status::kNumericalFailure);
    failure.basis = std::move(solution.basis);
    solution = std::move(failure);
  }
}

}  // namespace lshaped::lp
