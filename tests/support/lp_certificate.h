#pragma once

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <vector>

#include "lshaped/lp/model.h"
#include "lshaped/lp/solution.h"

// Checks an answer by duality alone, with no code of the solver.
namespace lshaped::testing {
namespace certificate {

inline constexpr double kTolerance = 1e-6;

inline std::vector<double> times(const lp::Model& model, const std::vector<double>& x) {
  std::vector<double> result(model.rows(), 0.0);
  for (int j = 0; j < model.columns(); ++j) {
    for (const auto [i, value] : model.matrix.column(j)) result[i] += value * x.at(j);
  }
  return result;
}

inline std::vector<double> transposed_times(const lp::Model& model, const std::vector<double>& y) {
  std::vector<double> result(model.columns(), 0.0);
  for (int j = 0; j < model.columns(); ++j) {
    for (const auto [i, value] : model.matrix.column(j)) result[j] += value * y.at(i);
  }
  return result;
}

inline double dot(const std::vector<double>& a, const std::vector<double>& b) {
  double sum = 0;
  for (std::size_t k = 0; k < a.size(); ++k) sum += a[k] * b.at(k);
  return sum;
}

// The least value of sign · weights·z over a box.
inline double least(double sign, const std::vector<double>& weights,
                    const std::vector<double>& lower, const std::vector<double>& upper,
                    double noise) {
  double sum = 0;
  for (std::size_t k = 0; k < lower.size(); ++k) {
    const double weight = sign * weights.at(k);
    const double bound = weight > 0 ? lower[k] : upper[k];
    if (std::isfinite(bound) || std::abs(weight) > noise) sum += weight * bound;
  }
  return sum;
}

// With `as_direction`, each finite bound counts as zero.
inline bool is_within(const std::vector<double>& z, const std::vector<double>& lower,
                      const std::vector<double>& upper, bool as_direction) {
  for (std::size_t k = 0; k < lower.size(); ++k) {
    const auto limit = [&](double bound) {
      return as_direction && std::isfinite(bound) ? 0 : bound;
    };
    const double slack = kTolerance * std::max(1.0, std::abs(z.at(k)));
    if (!(z[k] >= limit(lower[k]) - slack && z[k] <= limit(upper[k]) + slack)) return false;
  }
  return true;
}

inline bool is_feasible(const lp::Model& model, const std::vector<double>& x,
                        bool as_direction = false) {
  return is_within(x, model.column_lower, model.column_upper, as_direction) &&
         is_within(times(model, x), model.row_lower, model.row_upper, as_direction);
}

inline const char* fault_of_optimum(const lp::Model& model, const lp::Solution& solution,
                                    double sign) {
  if (!is_feasible(model, solution.values)) return "the point is infeasible";
  const double objective = model.constant + dot(model.cost, solution.values);
  const double slack = kTolerance * std::max(1.0, std::abs(objective));
  if (!(std::abs(objective - solution.objective) <= slack))
    return "the objective is not the point's";
  std::vector<double> reduced = transposed_times(model, solution.duals);
  for (int j = 0; j < model.columns(); ++j) {
    reduced[j] = model.cost[j] - reduced[j];
    if (!(std::abs(reduced[j] - solution.reduced_costs.at(j)) <= slack))
      return "a reduced cost is wrong";
  }
  const double bound = sign * model.constant +
                       least(sign, reduced, model.column_lower, model.column_upper, kTolerance) +
                       least(sign, solution.duals, model.row_lower, model.row_upper, kTolerance);
  return std::abs(bound - sign * objective) <= slack ? nullptr : "the duals prove another bound";
}

inline const char* fault_of_farkas(const lp::Model& model, const std::vector<double>& y) {
  for (int j = 0; j < model.columns(); ++j) {
    if (model.column_lower[j] > model.column_upper[j]) return nullptr;
  }
  for (int i = 0; i < model.rows(); ++i) {
    if (model.row_lower[i] > model.row_upper[i]) return nullptr;
  }
  const double noise = 1e-9 * std::sqrt(dot(y, y));
  const double margin =
      least(1, y, model.row_lower, model.row_upper, 0) +
      least(-1, transposed_times(model, y), model.column_lower, model.column_upper, noise);
  return margin > 0 ? nullptr : "the Farkas multipliers prove nothing";
}

inline const char* fault(const lp::Model& model, const lp::Solution& solution) {
  const double sign = model.sense == lp::Sense::kMaximize ? -1 : 1;
  if (solution.status == Status::kOptimal) return fault_of_optimum(model, solution, sign);
  if (solution.status == Status::kInfeasible) return fault_of_farkas(model, solution.farkas);
  if (solution.status != Status::kUnbounded) return "there is no answer";
  if (!is_feasible(model, solution.values)) return "the ray's start is infeasible";
  if (!is_feasible(model, solution.ray, true)) return "the ray leaves the feasible set";
  return sign * dot(model.cost, solution.ray) < 0 ? nullptr : "the ray does not improve";
}

}  // namespace certificate

inline ::testing::AssertionResult is_certified(const lp::Model& model,
                                               const lp::Solution& solution) {
  const char* const fault = certificate::fault(model, solution);
  if (fault == nullptr) return ::testing::AssertionSuccess();
  return ::testing::AssertionFailure() << to_string(solution.status) << ", but " << fault;
}

}  // namespace lshaped::testing
