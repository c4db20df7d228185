#include "stochastic/src/prepare/prepared.h"

#include <algorithm>
#include <cmath>

#include "stochastic/src/continuous/law.h"
#include "stochastic/src/program/locations.h"

namespace lshaped::stochastic {
namespace {

using Kind = Location::Kind;

constexpr std::size_t kValuesPerLocation = 8;  // On average, that the fit looks through.

// A value of typical size for each location of the continuous factors.
std::vector<lp::Entry> typical_draws(const Program& program) {
  constexpr double kLevel = 0.84;  // Of a normal law, one standard deviation above the mean.
  std::vector<lp::Entry> draws;
  for (const ContinuousFactor& factor : program.continuous_factors) {
    if (factor.sampler) continue;
    const std::size_t first = draws.size();
    for (std::size_t i = 0; i < factor.locations.size(); ++i)
      draws.push_back({factor.locations[i], std::abs(factor.constants[i])});
    for (int v = 0; v < std::ssize(factor.laws); ++v) {
      const double u = quantile_of(factor.laws[v], kLevel);
      for (const auto [i, loading] : factor.loadings.column(v))
        draws[first + i].value += std::abs(loading * u);
    }
  }
  return draws;
}

// The core may have a mere zero where the data is random, so each location adds one of its values.
std::vector<double> variable_units(const Program& program, std::span<const lp::Entry> draws) {
  const int n = program.core.columns();
  lp::UnitFit fit(program.core);
  std::vector<bool> is_seen(program.locations.size(), false);
  const auto add = [&](std::span<const lp::Entry> values) {
    for (const auto [at, value] :
         values.first(std::min(values.size(), kValuesPerLocation * is_seen.size()))) {
      const auto [kind, row, column] = program.locations[at];
      if (is_seen[at] || value == 0 || side_of({kind}) * value >= lp::UnitFit::kLargestBound)
        continue;
      is_seen[at] = true;
      if (kind <= Kind::kColumnUpper) fit.add_value(row < 0 ? column : n + row, value);
      if (kind == Kind::kCost) fit.add_cost(column, value);
      if (kind == Kind::kCoefficient) fit.add_entry(n + row, column, value);
    }
  };
  for_each_outcomes(program, add);
  add(draws);
  return fit.units();
}

}  // namespace

lp::Units fitted_units(const Program& program) {
  const std::vector<lp::Entry> draws = typical_draws(program);
  lp::Units units{variable_units(program, draws)};

  double largest_cost = 0;
  for (int j = 0; j < program.core.columns(); ++j)
    largest_cost = std::max(largest_cost, std::abs(program.core.cost[j]) * units.of(j));
  const auto add_costs = [&](std::span<const lp::Entry> values) {
    for (const auto [at, value] : values) {
      if (const Location& location = program.locations[at]; location.kind == Kind::kCost)
        largest_cost = std::max(largest_cost, std::abs(value) * units.of(location.column));
    }
  };
  if (std::ranges::count(program.locations, Kind::kCost, &Location::kind) > 0) {
    for_each_outcomes(program, add_costs);
    add_costs(draws);
  }
  units.objective = lp::objective_unit(program.core.sense, largest_cost);
  return units;
}

double factor_of(const lp::Model& core, const Location& location, const lp::Units& units) {
  const auto [kind, row, column] = location;
  double factor = kind == Kind::kCost || kind == Kind::kConstant ? 1 / units.objective : 1;
  if (row >= 0) factor /= units.of(core.columns() + row);
  if (column >= 0) factor *= kind <= Kind::kColumnUpper ? 1 / units.of(column) : units.of(column);
  return factor;
}

Program convert(Program program, const lp::Units& units) {
  program.core = units.convert(std::move(program.core));
  std::vector<double> factors;
  factors.reserve(program.locations.size());
  for (const Location& location : program.locations)
    factors.push_back(factor_of(program.core, location, units));
  for_each_outcomes(program, [&](std::span<lp::Entry> values) {
    for (auto& [at, value] : values) value *= factors[at];
  });
  for (ContinuousFactor& factor : program.continuous_factors) {
    std::vector<double> own;
    own.reserve(factor.locations.size());
    for (const int at : factor.locations) own.push_back(factors[at]);
    if (factor.sampler) {
      factor.sampler = [own, draw = factor.sampler](auto u, std::span<double> values) {
        draw(u, values);
        lp::multiply(values, own);
      };
      continue;
    }
    lp::multiply(factor.constants, own);
    for (auto& [i, loading] : factor.loadings.entries) loading *= own[i];
  }
  return program;
}

std::vector<double> plan_units(const Program& program, const lp::Units& units) {
  std::vector<double> of_plan;
  for (const int j : program.first_stage_columns()) of_plan.push_back(units.of(j));
  return of_plan;
}

}  // namespace lshaped::stochastic
