#include "bench/support/warm_workload.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <random>

#include "lshaped/lp/error.h"
#include "lshaped/lp/solve.h"

namespace lshaped::bench {
namespace {

using stochastic::Program;

constexpr int kScenarios = 500;
constexpr int kCuts = 40;
constexpr int kMostAttempts = 4000;  // At finding cuts.
constexpr int kCutLength = 8;
constexpr double kCutDepth = 0.05;   // The share that a cut takes off the sum of its columns.
constexpr double kLeastLoss = 1e-6;  // Of the objective, relatively, for a cut to count.

std::vector<double> mean_value_solution(const Program& program) {
  lp::Model model = program.core;
  model.integer_columns.clear();
  for (const stochastic::Factor& factor : program.factors) {
    for (int k = 0; k < factor.outcomes.size(); ++k) {
      for (const auto [location, shift] : factor.outcomes.values.column(k)) {
        const int row = program.locations[location].row;
        model.row_lower[row] += factor.outcomes.probabilities[k] * shift;
        model.row_upper[row] += factor.outcomes.probabilities[k] * shift;
      }
    }
  }
  lp::Solution solution = lp::solve(model);
  if (solution.status != Status::kOptimal) throw Error("the mean-value problem has no optimum");
  return std::move(solution.values);
}

// `row_of` receives the new number of each of the core's second-stage rows.
lp::Model second_stage(const Program& program, std::vector<int>& row_of) {
  const lp::Model& core = program.core;
  const std::vector<double> x = mean_value_solution(program);
  lp::Model model{.sense = core.sense};
  row_of.assign(core.rows(), -1);
  for (int i = 0; i < core.rows(); ++i) {
    if (program.row_stages[i] == 1) row_of[i] = model.add_row(core.row_lower[i], core.row_upper[i]);
  }
  for (int j = 0; j < core.columns(); ++j) {
    std::vector<lp::Entry> entries;
    for (const auto [i, value] : core.matrix.column(j)) {
      if (row_of[i] >= 0) entries.push_back({row_of[i], value});
    }
    if (program.column_stages[j] == 1) {
      model.add_column(core.cost[j], core.column_lower[j], core.column_upper[j], entries);
      continue;
    }
    for (const auto [i, value] : entries) {
      model.row_lower[i] -= value * x[j];
      model.row_upper[i] -= value * x[j];
    }
  }
  return model;
}

std::vector<WarmWorkload::RowLimits> sample(const Program& program, const lp::Model& model,
                                            const std::vector<int>& row_of, std::mt19937& random) {
  std::vector<WarmWorkload::RowLimits> scenario;
  for (const stochastic::Location& location : program.locations) {
    const int row = row_of[location.row];
    scenario.push_back({row, model.row_lower[row], model.row_upper[row]});
  }
  for (const stochastic::Factor& factor : program.factors) {
    const std::vector<double>& probabilities = factor.outcomes.probabilities;
    std::discrete_distribution<int> outcome(probabilities.begin(), probabilities.end());
    for (const auto [location, shift] : factor.outcomes.values.column(outcome(random))) {
      scenario[location].lower += shift;
      scenario[location].upper += shift;
    }
  }
  return scenario;
}

// Each candidate caps the sum of a few of the positive columns just below its present value.
std::vector<lp::Row> find_cuts(const lp::Model& model, std::mt19937& random) {
  lp::Simplex simplex(model);
  std::vector<lp::Row> cuts;
  for (int attempt = 0; attempt < kMostAttempts && std::ssize(cuts) < kCuts; ++attempt) {
    if (simplex.solve() != Status::kOptimal) throw Error("a sampled scenario has no optimum");
    const double before = simplex.objective();
    lp::Row cut{.upper = 0};
    for (int j = 0; j < model.columns(); ++j) {
      if (simplex.value(j) > kLeastLoss) cut.entries.push_back({j, 1});
    }
    std::ranges::shuffle(cut.entries, random);
    cut.entries.resize(std::min<std::size_t>(cut.entries.size(), 1 + random() % kCutLength));
    for (const lp::Entry& entry : cut.entries)
      cut.upper += (1 - kCutDepth) * simplex.value(entry.index);
    simplex.add_rows({&cut, 1});
    if (simplex.solve() == Status::kOptimal &&
        std::abs(simplex.objective() - before) > kLeastLoss * std::max(1.0, std::abs(before))) {
      cuts.push_back(cut);
    } else {
      simplex.delete_rows(std::array{simplex.rows() - 1});
    }
  }
  if (cuts.empty()) throw Error("no row was found that worsens the second stage's optimum");
  return cuts;
}

}  // namespace

WarmWorkload make_warm_workload(const Program& program) {
  const auto is_rhs = [](const stochastic::Location& location) {
    return location.kind == stochastic::Location::Kind::kRhsShift;
  };
  if (program.stages() != 2 || !std::ranges::all_of(program.locations, is_rhs)) {
    throw Error("this benchmark needs two stages, with only the right-hand side random");
  }
  std::vector<int> row_of;
  WarmWorkload workload{.model = second_stage(program, row_of)};
  std::mt19937 random(1);
  for (int k = 0; k < kScenarios; ++k) {
    workload.scenarios.push_back(sample(program, workload.model, row_of, random));
  }
  for (const auto [row, lower, upper] : sample(program, workload.model, row_of, random)) {
    workload.model.row_lower[row] = lower;
    workload.model.row_upper[row] = upper;
  }
  workload.cuts = find_cuts(workload.model, random);
  return workload;
}

}  // namespace lshaped::bench
