#include "lshaped/lp/internal/units.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>
#include <utility>

#include "lp/src/simplex/scaling.h"
#include "lshaped/lp/internal/kkt.h"

namespace lshaped::lp {
namespace {

// These are exponents of two.
constexpr double kLeastPlain = -7;  // A problem whose sizes are all in this range,
constexpr double kMostPlain = 23;
constexpr double kWidestPlain = 17;   // and differ by no more than this, is left alone.
constexpr double kTypicalValue = 3;   // In the new units.
constexpr double kOutlier = 4;        // A number that is off by more counts less.
constexpr double kOverflowing = 600;  // Other units could take such a number out of range.

constexpr double kHintWeight = 0.02;      // Costs and hints decide only where nothing else does.
constexpr double kRegularization = 1e-6;  // And without those, a variable keeps its unit.
constexpr int kRounds = 3;
constexpr int kMostSteps = 50;

// Near to log₂, and the same on every platform.
double exponent_of(double magnitude) {
  return static_cast<double>(std::bit_cast<std::int64_t>(magnitude)) * 0x1p-52 - 1023;
}

// The matrix of the normal equations: a weighted graph, in runs of links that come from one node.
class Laplacian {
 public:
  explicit Laplacian(std::size_t links) : weights(links) { targets_.reserve(links); }

  void add(int to, int from) {
    if (runs_.empty() || runs_.back().first != from) runs_.emplace_back(from, 0);
    targets_.push_back(to);
    runs_.back().second = targets_.size();
  }

  void add_product(std::span<const double> x, std::span<double> result) const {
    for (std::size_t k = 0; const auto& [from, end] : runs_) {
      const double own = x[from];
      double sum = result[from];
      for (; k < end; ++k) {
        const double pull = weights[k] * (x[targets_[k]] - own);
        result[targets_[k]] += pull;
        sum -= pull;
      }
      result[from] = sum;
    }
  }

  std::vector<double> weights;

 private:
  std::vector<std::pair<int, std::size_t>> runs_;  // The node, and where its links end.
  std::vector<int> targets_;
};

// Conjugate gradients, with the inverse of the diagonal as the preconditioner.
void add_solution(const Laplacian& laplacian, std::span<const double> inverse,
                  std::vector<double> residual, std::span<double> exponents) {
  const std::size_t size = exponents.size();
  std::vector<double> wanted(size);
  std::vector<double> direction(size, 0.0);
  std::vector<double> image(size);
  double last_norm = 1;
  for (int step = 0; step < kMostSteps; ++step) {
    for (std::size_t k = 0; k < size; ++k) wanted[k] = inverse[k] * residual[k];
    if (largest_magnitude(wanted) < 0.01) return;
    const double norm = dot(wanted, residual);
    for (std::size_t k = 0; k < size; ++k) {
      direction[k] = wanted[k] + norm / last_norm * direction[k];
      image[k] = kRegularization * direction[k];
    }
    laplacian.add_product(direction, image);
    const double length = norm / dot(direction, image);
    for (std::size_t k = 0; k < size; ++k) {
      exponents[k] += length * direction[k];
      residual[k] -= length * image[k];
    }
    last_norm = norm;
  }
}

}  // namespace

UnitFit::UnitFit(int variables)
    : objective_(variables), one_(variables + 1), is_pinned_(variables + 2, false) {
  is_pinned_[one_] = true;
  link(objective_, one_, 1, kHintWeight * kHintWeight);
}

UnitFit::UnitFit(const Model& model) : UnitFit(model.columns() + model.rows()) {
  const int n = model.columns();
  noise_ = noise_level({model.column_lower, model.column_upper, model.row_lower, model.row_upper});
  links_.reserve(model.matrix.entries.size() + 3 * (std::size_t{1} + n + model.rows()));
  for (const int j : model.integer_columns) is_pinned_[j] = true;
  for (int j = 0; j < n; ++j) {
    add_cost(j, model.cost[j]);
    add_bounds(j, model.column_lower[j], model.column_upper[j]);
    for (const auto [i, value] : model.matrix.column(j)) add_entry(n + i, j, value);
  }
  for (int i = 0; i < model.rows(); ++i) add_bounds(n + i, model.row_lower[i], model.row_upper[i]);
}

void UnitFit::link(int to, int from, double ratio, double weight) {
  if (ratio != 0 && std::isfinite(ratio) && to != from)
    links_.push_back({to, from, exponent_of(std::abs(ratio)), weight});
}

void UnitFit::add_entry(int row_variable, int column, double value) {
  link(row_variable, column, value, 1);
}

void UnitFit::add_value(int variable, double value) {
  if (std::abs(value) > noise_) link(variable, one_, value, 1);
}

void UnitFit::add_bounds(int variable, double lower, double upper) {
  if (lower > -kLargestBound) add_value(variable, lower);
  if (upper < kLargestBound && upper != lower) add_value(variable, upper);
}

void UnitFit::add_hint(int variable, double value) { link(variable, one_, value, kHintWeight); }

void UnitFit::add_cost(int variable, double cost) { link(objective_, variable, cost, kHintWeight); }

// Each round gives less weight to the links that the last one left far off.
void UnitFit::fit(std::span<const Link> links, std::vector<double>& exponents) const {
  Laplacian laplacian(links.size());
  for (const Link& one : links) laplacian.add(one.to, one.from);
  for (int round = 0; round < kRounds; ++round) {
    std::vector<double> inverse(exponents.size(), kRegularization);
    std::vector<double> residual = exponents;
    for (double& pull : residual) pull *= -kRegularization;
    for (std::size_t k = 0; k < links.size(); ++k) {
      const auto& [to, from, exponent, given_weight] = links[k];
      const double error = exponent - exponents[to] + exponents[from];
      const double excess = round == 0 ? 0 : error / kOutlier;
      const double weight = laplacian.weights[k] = given_weight / (1 + excess * excess);
      residual[to] += weight * error;
      residual[from] -= weight * error;
      inverse[to] += weight;
      inverse[from] += weight;
    }
    for (std::size_t k = 0; k < inverse.size(); ++k)
      inverse[k] = is_pinned_[k] ? 0 : 1 / inverse[k];
    add_solution(laplacian, inverse, std::move(residual), exponents);
  }
}

std::vector<double> UnitFit::sizes(std::span<const Link> given) const {
  std::vector<double> exponents(is_pinned_.size(), 0.0);
  fit(given, exponents);
  exponents.resize(objective_);
  return exponents;
}

// The sizes at which each term of the objective is about 1. Values count only where no cost does.
std::vector<double> UnitFit::sizes_by_cost() const {
  std::vector<Link> links = links_;
  for (Link& one : links) {
    if (one.from == one_) {
      one.weight *= kHintWeight * kHintWeight;
    } else if (one.to == objective_) {
      one = {one_, one.from, one.exponent, 1};
    }
  }
  return sizes(links);
}

std::vector<double> UnitFit::typical_sizes() const {
  std::vector<double> result = sizes(links_);
  for (double& size : result)
    size = std::ldexp(1.0,
                      static_cast<int>(std::lround(std::clamp(size, -kLargestUnit, kLargestUnit))));
  return result;
}

std::vector<double> UnitFit::fitted(double most_exponent) const {
  const auto is_plain = [](const Link& one) {
    return one.weight < 1 || (one.exponent >= kLeastPlain && one.exponent <= -kLeastPlain);
  };
  const auto is_extreme = [](const Link& one) { return std::abs(one.exponent) > kOverflowing; };
  if (std::ranges::all_of(links_, is_plain) || std::ranges::any_of(links_, is_extreme)) return {};

  const std::vector<double> exponents = sizes(links_);
  const auto [least, most] = std::ranges::minmax(exponents);
  if (least >= kLeastPlain && most <= kMostPlain && most - least <= kWidestPlain) return {};

  // A tiny bound may only stand for zero. A unit of its size would hide the costs in the tolerance.
  const std::vector<double> floors = sizes_by_cost();
  std::vector<double> units(exponents.size(), 1.0);
  for (std::size_t k = 0; k < units.size(); ++k) {
    const double floor = std::clamp(floors[k] - kTypicalValue, -kLargestUnit, 0.0);
    const double exponent = std::clamp(exponents[k] - kTypicalValue, floor, most_exponent);
    if (!is_pinned_[k]) units[k] = std::ldexp(1.0, static_cast<int>(std::lround(exponent)));
  }
  if (std::ranges::count(units, 1.0) == std::ssize(units)) return {};
  return units;
}

Model Units::convert(Model model) const {
  if (objective < 0) model.sense = Sense::kMinimize;
  model.constant /= objective;
  for (double& cost : model.cost) cost /= objective;
  if (variables.empty()) return model;
  const int n = model.columns();
  for (int j = 0; j < n; ++j) {
    model.cost[j] *= variables[j];
    model.column_lower[j] /= variables[j];
    model.column_upper[j] /= variables[j];
    for (int k = model.matrix.starts[j]; k < model.matrix.starts[j + 1]; ++k)
      model.matrix.entries[k].value *= variables[j] / variables[n + model.matrix.entries[k].index];
  }
  for (int i = 0; i < model.rows(); ++i) {
    model.row_lower[i] /= variables[n + i];
    model.row_upper[i] /= variables[n + i];
  }
  return model;
}

void Units::restore_bounds(double& lower, double& upper) const {
  lower = own_objective(lower);
  upper = own_objective(upper);
  if (objective < 0) std::swap(lower, upper);
}

Solution Units::restore(Solution solution, int columns) const {
  const auto rows = std::span(variables).subspan(variables.empty() ? 0 : columns);
  restore_objectives(solution);
  multiply(solution.values, variables);
  multiply(solution.ray, variables);
  multiply(solution.activities, rows);
  divide(solution.reduced_costs, variables);
  divide(solution.duals, rows);
  divide(solution.farkas, rows);
  for (double& rate : solution.reduced_costs) rate = own_objective(rate);
  for (double& rate : solution.duals) rate = own_objective(rate);
  return solution;
}

double objective_unit(Sense sense, double largest_cost) {
  constexpr double kTinyCost = 1e-3;
  const bool are_tiny = largest_cost > 0 && largest_cost < kTinyCost;
  return sign_of(sense) * (are_tiny ? nearest_power_of_two(largest_cost) : 1);
}

void multiply(std::span<double> values, std::span<const double> units) {
  for (std::size_t k = 0; k < std::min(values.size(), units.size()); ++k) values[k] *= units[k];
}

void divide(std::span<double> values, std::span<const double> units) {
  for (std::size_t k = 0; k < std::min(values.size(), units.size()); ++k) values[k] /= units[k];
}

}  // namespace lshaped::lp
