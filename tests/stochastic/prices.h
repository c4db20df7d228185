#pragma once

#include <gtest/gtest.h>

#include <numeric>

#include "lshaped/stochastic/analysis.h"
#include "stochastic/src/analysis/excerpt.h"
#include "tests/support/lp_certificate.h"

namespace lshaped::stochastic {

inline Options with_prices(Method method = Method::kAuto) {
  Options options;
  options.method = method;
  options.gap = 1e-8;
  options.scenario_duals = true;
  options.threads = 1;
  return options;
}

// Whether an optimum's decisions and prices, put together, solve the extensive form and its dual.
inline ::testing::AssertionResult has_true_prices(const Program& program, const Result& result) {
  if (!result.scenario_duals) return ::testing::AssertionFailure() << "it has no prices";
  const Scenarios scenarios(program);
  std::vector<std::int64_t> all(scenarios.size());
  std::iota(all.begin(), all.end(), 0);
  const Excerpt whole(scenarios, all);
  lp::Solution solution{.status = Status::kOptimal, .objective = result.objective};
  solution.values = result.solution;
  solution.values.resize(whole.model.columns());
  solution.duals = result.duals;
  solution.duals.resize(whole.model.rows());
  stream_solution(program, result, [&](const ScenarioSolution& one) {
    for (int stage = 1; stage < program.stages(); ++stage) {
      const Excerpt::Node& node = whole.node(one.scenario, stage);
      for (int k = node.first_column; const int j : whole.columns(node))
        solution.values[k++] = one.values.at(j);
      for (int k = node.first_row; const int i : whole.rows(node))
        solution.duals[k++] = node.probability * one.duals.at(i);
    }
  });
  solution.reduced_costs = result.reduced_costs;
  const std::vector<double> used =
      testing::certificate::transposed_times(whole.model, solution.duals);
  for (std::size_t j = result.solution.size(); j < used.size(); ++j)
    solution.reduced_costs.push_back(whole.model.cost[j] - used[j]);
  return testing::is_certified(whole.model, solution);
}

}  // namespace lshaped::stochastic
