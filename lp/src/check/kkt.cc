#include "lshaped/lp/internal/kkt.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "lshaped/base/internal/tolerances.h"

namespace lshaped::lp {
namespace {

constexpr double kLastDigits =
    2e-15;  // What rounding a point does to a sum, relative to its terms.
constexpr double kRayTolerance = 1e-9;  // Relative to the ray's largest component.

// A column's value or a row's activity, which is known only to within `slack`.
struct Level {
  double value = 0;
  double slack = 0;
  double lower = 0;
  double upper = 0;
};

// The columns, then the rows.
std::vector<Level> levels(const Model& model, std::span<const double> x, double tolerance) {
  const int n = model.columns();
  std::vector<Level> result;
  result.reserve(n + model.rows());
  for (int j = 0; j < n; ++j)
    result.push_back({x[j], 0, model.column_lower[j], model.column_upper[j]});
  for (int i = 0; i < model.rows(); ++i)
    result.push_back({0, 0, model.row_lower[i], model.row_upper[i]});
  for (int j = 0; j < n; ++j) {
    for (const auto [i, value] : model.matrix.column(j)) {
      result[n + i].value += value * x[j];
      result[n + i].slack += kRounding * std::abs(value * x[j]);
    }
  }
  for (Level& level : result) level.slack += tolerance * std::max(1.0, std::abs(level.value));
  return result;
}

// Whether a variable rests on the bound that its rate, as a loss, pushes it against.
bool is_complementary(const Level& level, double rate, double tolerance) {
  return std::abs(rate) <= tolerance || (rate > 0 && level.value <= level.lower + level.slack) ||
         (rate < 0 && level.value >= level.upper - level.slack);
}

}  // namespace

double dot(std::span<const double> shorter, std::span<const double> longer) {
  return std::inner_product(shorter.begin(), shorter.end(), longer.begin(), 0.0);
}

double dot(std::span<const Entry> entries, std::span<const double> x) {
  double sum = 0;
  for (const auto [j, value] : entries) sum += value * x[j];
  return sum;
}

std::vector<double> times(const SparseMatrix& matrix, std::span<const double> x) {
  std::vector<double> result(matrix.rows, 0.0);
  for (int j = 0; j < matrix.columns(); ++j) {
    if (x[j] == 0) continue;
    for (const auto [i, value] : matrix.column(j)) result[i] += value * x[j];
  }
  return result;
}

std::vector<Entry> nonzeros(std::span<const double> v) {
  std::vector<Entry> entries;
  for (int i = 0; i < std::ssize(v); ++i) {
    if (v[i] != 0) entries.push_back({i, v[i]});
  }
  return entries;
}

double largest_magnitude(std::span<const double> v) {
  double largest = 0;
  for (const double value : v) largest = std::max(largest, std::abs(value));
  return largest;
}

bool is_feasible(const Model& model, std::span<const double> x, double tolerance) {
  return std::ranges::all_of(levels(model, x, tolerance), [](const Level& level) {
    return std::isfinite(level.value) && level.value >= level.lower - level.slack &&
           level.value <= level.upper + level.slack;
  });
}

bool is_feasible_ray(const Model& model, std::span<const double> ray) {
  const double noise = kRayTolerance * largest_magnitude(ray.first(model.columns()));
  return std::ranges::all_of(levels(model, ray, 0), [noise](const Level& level) {
    return (level.lower == -kInfinity || level.value >= -noise - level.slack) &&
           (level.upper == kInfinity || level.value <= noise + level.slack);
  });
}

Solution without_point(const Model& model, Status status) {
  Solution solution{.status = status, .objective = sign_of(model.sense) * kInfinity};
  if (status == Status::kInfeasible)
    solution.lower_bound = solution.upper_bound = solution.objective;
  return solution;
}

Solution with_point(const Model& model, Status status, std::span<const double> x, double objective,
                    const Options& options) {
  if (!std::isfinite(objective) || !is_feasible(model, x, options.feasibility_tolerance))
    return without_point(model, status == Status::kLimit ? status : Status::kNumericalFailure);
  Solution solution{.status = status,
                    .objective = objective,
                    .values = {x.begin(), x.begin() + model.columns()},
                    .activities = times(model.matrix, x)};
  double& attained = model.sense == Sense::kMaximize ? solution.lower_bound : solution.upper_bound;
  attained = status == Status::kUnbounded ? -sign_of(model.sense) * kInfinity : objective;
  return solution;
}

Solution check_optimum(const Model& model, std::span<const double> x, double objective,
                       std::span<const double> gradient, std::span<const double> duals,
                       const Options& options, std::span<const double> gradient_terms) {
  Solution solution = with_point(model, Status::kOptimal, x, objective, options);
  if (solution.status != Status::kOptimal) return solution;

  const int n = model.columns();
  const double sign = sign_of(model.sense);
  const std::vector<Level> at = levels(model, x, options.feasibility_tolerance);
  solution.duals.assign(duals.begin(), duals.begin() + model.rows());
  std::vector<double> rounding(n);
  std::vector<double> largest_entries(model.rows(), 0.0);
  // The duals are solved from the columns between their bounds, and carry the rounding of those.
  double shared_rounding = 0;
  for (int j = 0; j < n; ++j) {
    double rate = gradient[j];
    double terms = std::abs(gradient[j]) + std::abs(model.cost[j]);
    for (const auto [i, value] : model.matrix.column(j)) {
      rate -= value * duals[i];
      terms += std::abs(value * duals[i]);
      largest_entries[i] = std::max(largest_entries[i], std::abs(value));
    }
    solution.reduced_costs.push_back(rate);
    rounding[j] =
        kRounding * terms + (gradient_terms.empty() ? 0 : kLastDigits * gradient_terms[j]);
    if (x[j] > at[j].lower && x[j] < at[j].upper)
      shared_rounding = std::max(shared_rounding, rounding[j]);
  }
  bool holds = true;
  for (int j = 0; j < n; ++j) {
    holds &=
        is_complementary(at[j], sign * solution.reduced_costs[j],
                         options.optimality_tolerance + std::max(rounding[j], shared_rounding));
  }
  for (int i = 0; i < model.rows(); ++i) {
    holds &= is_complementary(
        at[n + i], sign * duals[i],
        options.optimality_tolerance + shared_rounding / std::max(largest_entries[i], 1.0));
  }
  if (!holds) return without_point(model, Status::kNumericalFailure);
  solution.lower_bound = solution.upper_bound = objective;
  return solution;
}

}  // namespace lshaped::lp
