#include "lshaped/stochastic/sampled_analysis.h"

#include <algorithm>
#include <cmath>

#include "lshaped/base/internal/tolerances.h"
#include "lshaped/lp/internal/requirements.h"
#include "stochastic/src/analysis/branches.h"
#include "stochastic/src/analysis/information.h"
#include "stochastic/src/continuous/law.h"
#include "stochastic/src/sampling/appraise.h"
#include "stochastic/src/sampling/draw.h"
#include "stochastic/src/sampling/following.h"
#include "stochastic/src/solve/requirements.h"

namespace lshaped::stochastic {
namespace {

// A number lies between two means, each of which is known by an interval.
struct Bracket {
  Interval lower{kUnknown, kUnknown};
  Interval upper{kUnknown, kUnknown};

  static Bracket exactly(double value) { return {{value, 0}, {value, 0}}; }

  // Each end misses at most half as often as an interval does.
  [[nodiscard]] Interval hull() const {
    if (!std::isfinite(lower.mean + upper.mean)) return {lower.mean + upper.mean, kInfinity};
    const double least = std::min(lower.mean - lower.half_width, upper.mean - upper.half_width);
    const double most = std::max(lower.mean + lower.half_width, upper.mean + upper.half_width);
    return {(least + most) / 2, (most - least) / 2};
  }
};

Bracket bracket_of(const Appraisal& solved) {
  if (solved.estimate && solved.status != Status::kLimit)
    return {solved.estimate->lower, solved.estimate->upper};
  if (solved.status == Status::kOptimal) return Bracket::exactly(solved.objective);
  return is_answer(solved.status) ? Bracket::exactly(solved.lower_bound) : Bracket{};
}

// A discrete program with the same means. Those of a user's sampler can only be sampled.
Program with_discrete_factors(Program program, const Sampling& sampling) {
  Program sampled = program;
  sampled.factors.clear();
  sampled.continuous_factors.clear();
  for (const ContinuousFactor& factor : std::exchange(program.continuous_factors, {})) {
    if (factor.sampler) {
      sampled.continuous_factors.push_back(factor);
      continue;
    }
    std::vector<lp::Entry> means(factor.locations.size());
    for (std::size_t i = 0; i < means.size(); ++i)
      means[i] = {factor.locations[i], factor.constants[i]};
    for (int v = 0; v < std::ssize(factor.laws); ++v) {
      for (const auto [i, loading] : factor.loadings.column(v))
        means[i].value += loading * mean_of(factor.laws[v]);
    }
    program.factors.emplace_back(Factor{factor.stage}).outcomes.add(1, means);
  }
  program.factors.push_back(draw_for(Purpose::kMeans, 0, sampled, sampling).factors.front());
  return program;
}

std::optional<Program> draw_in_time(Purpose purpose, int index, const Job& job,
                                    const Sampling& sampling) try {
  return draw_for(purpose, index, job.program, sampling, job.run);
} catch (const Stopped&) {
  return std::nullopt;
}

}  // namespace

SampledEvaluation evaluate_by_sampling(const Program& program, std::span<const double> plan,
                                       const Options& options, const Sampling& sampling) {
  require_samplable(program, options, sampling);
  const Program factored = without_tree(program);
  const Prepared prepared(factored, options);
  const Job& job = prepared.job();
  const double worst = prepared.units().own_objective(kInfinity);
  SampledEvaluation result{{.status = Status::kInfeasible,
                            .objective = worst,
                            .violated = find_violation(program, plan, options)}};
  if (!result.violated.empty()) return result;

  const Sampling sized = with_size(sampling);
  PlanFollower policy(job);
  const std::vector<std::vector<double>> plans = {prepared.convert_plan(plan)};
  result.status = policy.train(plans, sized);
  std::vector<double> means;
  std::vector<ObjectiveDistribution::Atom> atoms;
  std::int64_t infeasible = 0;
  for (int b = 0; b < sized.batches && result.status == Status::kOptimal; ++b) {
    const std::optional<Program> paths = draw_in_time(Purpose::kEvaluation, b, job, sized);
    const auto [status, objectives] =
        paths ? policy.follow(plans[0], *paths) : PlanFollower::Walk{Status::kLimit};
    result.status = status;
    if (status != Status::kOptimal) break;
    double& mean = means.emplace_back();
    for (const double cost : objectives) {
      const double objective = prepared.units().own_objective(cost);
      mean += objective / sized.samples;
      infeasible += objective == worst ? 1 : 0;
      if (std::isfinite(objective)) atoms.push_back({objective, 1});
    }
  }
  const bool is_cut_short = result.status == Status::kLimit && !means.empty();
  if (result.status != Status::kOptimal && !is_cut_short) return result;

  result.distribution = ObjectiveDistribution(std::move(atoms));
  result.fresh_scenarios = sized.samples * std::ssize(means);
  result.infeasible_scenarios = infeasible;
  result.infeasible_probability =
      static_cast<double>(infeasible) / static_cast<double>(result.fresh_scenarios);
  // Where a policy fails, another might not.
  const bool is_proven = infeasible > 0 && program.stages() == 2;
  result.status = is_proven ? Status::kInfeasible : Status::kEstimated;
  if (is_proven) return result;
  result.estimate = infeasible > 0 ? Interval{worst} : interval_of(means);
  if (is_cut_short) {
    result.status = Status::kLimit;
  } else {
    result.objective = result.estimate->mean;
  }
  return result;
}

// The optimum, the mean-value plan and foresight are estimated from independent samples.
SampledAnalysis analyze_by_sampling(const Program& program, const Appraisal& solved,
                                    const Options& options, const Sampling& sampling) {
  require_samplable(program, options, sampling);
  lp::require_solvable(program.core, options.kernel);
  require_fit(program, options);
  if (solved.status == Status::kLimit || (!solved.estimate && solved.status != Status::kOptimal))
    throw Error("an analysis needs an optimum, or an estimate of one");
  const Sampling sized = with_size(sampling);
  const Program factored = without_tree(program);
  const Prepared prepared(factored, options);
  const Job& job = prepared.job();
  const double unit = prepared.units().objective;

  SampledAnalysis analysis;
  solve_mean_value_problem(with_discrete_factors(job.program, sized), job, analysis);
  Bracket planned;
  if (std::isfinite(analysis.mean_value)) {
    const std::vector<double>& plan = analysis.mean_value_plan;
    Sampling other = sampling;
    other.seed = Stream(sampling.seed).next();
    other.on_replication = nullptr;
    const Program fixed = with_plan(job.program, plan);
    const Job following = from_plan(job, fixed, plan);
    const Appraisal followed = needs_appraisal(fixed, options, other) ? appraise(following, other)
                                                                      : Appraisal{solve(following)};
    planned = bracket_of(followed);
    if (followed.status != Status::kEstimated && !is_answer(followed.status))
      analysis.status = followed.status;
  }

  std::vector<double> foreseen(sized.batches, kUnknown);
  for (int b = 0; b < sized.batches && analysis.status == Status::kOptimal; ++b) {
    if (const std::optional<Program> paths = draw_in_time(Purpose::kForesight, b, job, sized)) {
      foreseen[b] = number_of(wait_and_see(job.inner(*paths, Run::kNoLimit)), analysis.status);
    } else {
      analysis.status = Status::kLimit;
    }
  }

  const auto [lower, upper] = bracket_of(solved);
  const Bracket optimum{own_interval(unit > 0 ? lower : upper, 1 / unit),
                        own_interval(unit > 0 ? upper : lower, 1 / unit)};
  const auto gain = [&](const Bracket& high, const Bracket& low) {
    return own_interval(Bracket{high.lower - low.upper, high.upper - low.lower}.hull(),
                        std::abs(unit));
  };
  const Interval foresight = interval_of(foreseen);
  const SampledAnalysis::Intervals intervals{
      own_interval(planned.hull(), unit), own_interval(foresight, unit),
      gain(optimum, {foresight, foresight}), gain(planned, optimum)};
  restore(prepared, analysis);
  analysis.mean_value_result = intervals.mean_value_result.mean;
  analysis.wait_and_see = intervals.wait_and_see.mean;
  analysis.evpi = intervals.evpi.mean;
  analysis.vss = intervals.vss.mean;
  if (analysis.status != Status::kOptimal) return analysis;
  analysis.status = Status::kEstimated;
  analysis.estimate = intervals;
  return analysis;
}

}  // namespace lshaped::stochastic
