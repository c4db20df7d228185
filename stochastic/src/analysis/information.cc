#include "stochastic/src/analysis/information.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <memory>
#include <numeric>

#include "lp/src/deadline.h"
#include "lshaped/lp/solve.h"
#include "stochastic/src/analysis/batches.h"
#include "stochastic/src/analysis/branches.h"
#include "stochastic/src/analysis/path_lp.h"

namespace lshaped::stochastic {
namespace {

constexpr double kUndefined = std::numeric_limits<double>::quiet_NaN();

// Each location's mean, over the outcomes that decide it.
class Means {
 public:
  explicit Means(const Program& program)
      : program_(program), sums_(program.locations.size()), masses_(sums_.size()) {}

  std::vector<lp::Entry> find() && {
    std::vector<double> totals(sums_.size(), 0.0);
    for (const auto& [stage, outcomes] : program_.factors) {
      const double total =
          std::accumulate(outcomes.probabilities.begin(), outcomes.probabilities.end(), 0.0);
      for (const lp::Entry& entry : outcomes.values.entries) totals[entry.index] = total;
      add(outcomes);
    }
    if (!program_.tree.parents.empty()) {
      const std::vector<double> by_stage = stage_masses(program_);
      for (std::size_t at = 0; at < totals.size(); ++at)
        totals[at] = by_stage[program_.stage_of(program_.locations[at])];
      add(program_.tree.nodes);
    }
    std::vector<lp::Entry> means;
    for (int at = 0; at < std::ssize(totals); ++at) {
      if (masses_[at] == 0) continue;
      // Both masses add in the same order, so they are equal if no outcome omits the location.
      const double omitted = totals[at] - masses_[at];
      if (omitted > 0) sums_[at] += omitted * program_.core_value(program_.locations[at]);
      means.push_back({at, sums_[at] / totals[at]});
    }
    return means;
  }

 private:
  void add(const Outcomes& outcomes) {
    for (int k = 0; k < outcomes.size(); ++k) {
      if (outcomes.probabilities[k] == 0) continue;
      for (const auto [at, value] : outcomes.values.column(k)) {
        sums_[at] += outcomes.probabilities[k] * value;
        masses_[at] += outcomes.probabilities[k];
      }
    }
  }

  const Program& program_;
  std::vector<double> sums_;
  std::vector<double> masses_;
};

}  // namespace

lp::Solution solve_mean_value_problem(const Program& program, const Options& options) {
  EditableCore core(program.core, program.locations);
  core.set(Means(program).find());
  lp::Model model = program.core;
  core.copy_to(model);
  lp::Options kernel = options.kernel;
  kernel.limits = options.limits;
  kernel.on_iteration = nullptr;
  return lp::solve(model, kernel);
}

Program with_plan(Program program, std::span<const double> plan) {
  lp::Model& core = program.core;
  for (std::size_t k = 0; const int j : program.first_stage_columns())
    core.column_lower[j] = core.column_upper[j] = plan[k++];
  for (int i = 0; i < core.rows(); ++i) {
    if (program.row_stages[i] > 0) continue;
    core.row_lower[i] = -kInfinity;
    core.row_upper[i] = kInfinity;
  }
  return program;
}

Options from_plan(Options options, std::span<const double> plan) {
  options.start.assign(plan.begin(), plan.end());
  options.checkpoint.clear();
  options.on_progress = nullptr;
  options.warn = nullptr;
  return options;
}

double number_of(Expectation value, const Program& program, Status& failure) {
  if (value.status == Status::kOptimal) return value.objective;
  if (value.status == Status::kInfeasible) return worst_objective(program);
  if (value.status == Status::kUnbounded) return -worst_objective(program);
  failure = value.status;
  return kUndefined;
}

// The first stage and the core's constant count once, whatever the probabilities total.
Expectation wait_and_see(const Scenarios& scenarios, const Options& options) {
  const Deadline deadline(options.limits);
  const lp::Model& core = scenarios.program().core;
  const double mass = stage_masses(scenarios.program()).back();
  const Batches batches(scenarios.size(), core.rows() + core.columns());
  std::vector<std::unique_ptr<PathLp>> lps(batches.lanes());
  std::vector<ScenarioSolution> solutions(batches.slots());
  const auto work = [&](int lane, std::int64_t scenario, int slot) {
    solutions[slot].status = Status::kLimit;
    if (deadline.has_passed()) return;
    if (!lps[lane])
      lps[lane] = std::make_unique<PathLp>(scenarios, mass > 0 ? 1 / mass : 1, options.kernel);
    lps[lane]->solve(scenario, deadline.remaining(), solutions[slot]);
  };
  Expectation value{.objective = core.constant};
  batches.run(options.threads, work, [&](int slot) {
    const ScenarioSolution& solution = solutions[slot];
    if (solution.status == Status::kOptimal) {
      value.objective += solution.probability * (solution.objective - core.constant);
    } else if (solution.status != Status::kUnbounded || solution.probability > 0) {
      value.status = solution.status;
    }
    return value.status == Status::kOptimal || value.status == Status::kUnbounded;
  });
  return value;
}

Analysis analyze(const Program& program, double optimum, const Options& options) {
  require_analyzable(program, options);
  const Scenarios scenarios(program);
  const Deadline deadline(options.limits);
  const double worst = worst_objective(program);
  Analysis analysis{.mean_value_result = kUndefined};

  const lp::Solution mean = solve_mean_value_problem(program, deadline.applied_to(options));
  analysis.mean_value = number_of({mean.status, mean.objective}, program, analysis.status);
  if (mean.status == Status::kOptimal) {
    for (const int j : program.first_stage_columns())
      analysis.mean_value_plan.push_back(mean.values[j]);
    // By decomposition, and so with bunching: only the expectation is wanted.
    const std::vector<double>& plan = analysis.mean_value_plan;
    const Result followed =
        solve(with_plan(program, plan), from_plan(deadline.applied_to(options), plan));
    analysis.mean_value_result =
        number_of({followed.status, followed.objective}, program, analysis.status);
  }
  analysis.wait_and_see =
      number_of(wait_and_see(scenarios, deadline.applied_to(options)), program, analysis.status);

  // Neither is negative, except by the gap that the optimum was solved to.
  const auto gain = [&](double from, double to) {
    const double difference = worst > 0 ? from - to : to - from;
    const double slack = options.gap * std::max(1.0, std::abs(optimum));
    return difference < 0 && difference >= -slack ? 0 : difference;
  };
  analysis.evpi = gain(optimum, analysis.wait_and_see);
  analysis.vss = gain(analysis.mean_value_result, optimum);
  return analysis;
}

}  // namespace lshaped::stochastic
