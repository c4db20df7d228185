#include "python/questions.h"

#include <limits>
#include <optional>

#include "lp/src/deadline.h"
#include "lshaped/stochastic/sampled_analysis.h"
#include "python/keywords.h"

namespace lshaped::python {
namespace {

using stochastic::Appraisal;
using stochastic::Program;

constexpr double kUnknown = std::numeric_limits<double>::quiet_NaN();
constexpr double kMostSamples = 1e8;
constexpr double kMostReplications = 1e6;
constexpr double kMostListed = 2e8;  // Numbers in the tables of recourse: some 3 GB with the copy.

// What all questions begin with.
struct Call {
  explicit Call(const nb::dict& given) : keywords(given) {
    keywords.read_common(options, session);
    options.threads = keywords.take_threads();
    options.warn = session.warning_handler();
    keywords.read("samples", sampling.samples, 1, kMostSamples);
    keywords.read("seed", sampling.seed, 0);
    keywords.choose("scheme", sampling.scheme, stochastic::Scheme::kAntithetic);
  }

  // The method, the start, the checkpoint and the iteration limit are the solve's alone.
  [[nodiscard]] stochastic::Options after_solving(const Deadline& deadline) const {
    stochastic::Options rest{
        {.gap = options.gap, .limits = deadline.remaining(), .kernel = options.kernel}};
    rest.limits.iteration_limit = Limits().iteration_limit;
    rest.threads = options.threads;
    return rest;
  }

  Keywords keywords;
  Session session;
  stochastic::Options options;
  stochastic::Sampling sampling;
};

void read_method(Keywords& keywords, stochastic::Options& options) {
  keywords.choose("method", options.method, stochastic::Method::kFrankWolfe);
  keywords.choose("recourse", options.recourse, stochastic::Recourse::kSift);
  keywords.choose("cut_removal", options.cut_removal, decomposition::CutRemoval::kNone);
  keywords.read("cuts", options.cuts, 1);
  keywords.read("start", options.start);
  keywords.read("phase_one_weights", options.phase_one_weights);
  if (keywords.has("checkpoint")) options.checkpoint = path_of(keywords.take("checkpoint"));
}

std::optional<stochastic::Risk> take_risk(Keywords& keywords) {
  if (!keywords.has("cvar")) {
    if (keywords.has("risk_weight")) throw Error("risk_weight needs cvar");
    return std::nullopt;
  }
  stochastic::Risk risk;
  keywords.read("cvar", risk.cvar, 0, 1);
  keywords.read("risk_weight", risk.risk_weight, 0, 1);
  return risk;
}

nb::tuple pair_of(const stochastic::Interval& interval) {
  return nb::make_tuple(interval.mean, interval.half_width);
}

nb::dict fields_of(const stochastic::Estimate& estimate, int replications) {
  nb::dict fields;
  fields["lower"] = pair_of(estimate.lower);
  fields["upper"] = pair_of(estimate.upper);
  fields["gap"] = pair_of(estimate.gap);
  fields["samples"] = estimate.samples;
  fields["replications"] = replications;
  fields["fresh_scenarios"] = estimate.fresh_scenarios;
  fields["infeasible_scenarios"] = estimate.infeasible_scenarios;
  fields["feasible_mean"] = estimate.feasible_mean;
  return fields;
}

nb::dict fields_of(const Appraisal& result, int replications) {
  nb::dict fields = to_python(result);
  fields["method"] = to_string(result.method);
  if (result.recourse != stochastic::Recourse::kAuto &&
      result.method != stochastic::Method::kExtensive)
    fields["recourse"] = to_string(result.recourse);
  if (!result.reason.empty()) fields["reason"] = to_text(result.reason);
  if (result.estimate) {
    fields["estimate"] = fields_of(*result.estimate, replications);
  }
  return fields;
}

nb::dict fields_of(const stochastic::SampledAnalysis& worth) {
  nb::dict fields;
  fields["mean_value"] = worth.mean_value;
  fields["mean_value_plan"] = to_numpy(worth.mean_value_plan);
  fields["mean_value_result"] = worth.mean_value_result;
  fields["wait_and_see"] = worth.wait_and_see;
  fields["evpi"] = worth.evpi;
  fields["vss"] = worth.vss;
  nb::dict intervals;
  if (worth.estimate) {
    intervals["mean_value_result"] = pair_of(worth.estimate->mean_value_result);
    intervals["wait_and_see"] = pair_of(worth.estimate->wait_and_see);
    intervals["evpi"] = pair_of(worth.estimate->evpi);
    intervals["vss"] = pair_of(worth.estimate->vss);
  }
  fields["estimate"] = intervals;
  return fields;
}

nb::dict fields_of(const stochastic::SampledEvaluation& result) {
  nb::dict fields;
  nb::dict quantiles;
  fields["status"] = result.status == Status::kOptimal ? "feasible" : to_string(result.status);
  fields["objective"] = result.objective;
  fields["standard_deviation"] = nb::none();
  if (!result.distribution.empty()) {
    fields["standard_deviation"] = result.distribution.standard_deviation();
    for (const double level : {0.0, 0.05, 0.25, 0.5, 0.75, 0.95, 1.0})
      quantiles[nb::float_(level)] = result.distribution.quantile(level);
  }
  fields["quantiles"] = quantiles;
  fields["violated"] = result.violated.empty() ? nb::none() : to_text(result.violated);
  fields["infeasible_scenarios"] = result.infeasible_scenarios;
  fields["infeasible_probability"] = result.infeasible_probability;
  if (result.estimate) {
    fields["estimate"] = pair_of(*result.estimate);
  }
  return fields;
}

}  // namespace

nb::dict solve_program(const Program& program, const nb::dict& given) {
  Call call(given);
  read_method(call.keywords, call.options);
  call.keywords.read("replications", call.sampling.replications, 2, kMostReplications);
  const std::optional<stochastic::Risk> risk = take_risk(call.keywords);
  bool analyzes = false;
  call.keywords.read("analyze", analyzes);
  call.keywords.finish("a stochastic program");
  if (analyzes && risk) throw Error("analyze compares expectations, so it does not go with cvar");

  Appraisal result;
  std::optional<stochastic::SampledAnalysis> worth;
  call.session.run([&] {
    const Deadline deadline(call.options.limits);
    result = risk ? solve_with_risk(program, *risk, call.options, call.sampling)
                  : appraise(program, call.options, call.sampling);
    if (!analyzes || (result.status != Status::kOptimal && !result.estimate)) return;
    const stochastic::Options rest = call.after_solving(deadline);
    worth = needs_appraisal(program, call.options, call.sampling)
                ? analyze_by_sampling(program, result, rest, call.sampling)
                : stochastic::SampledAnalysis{analyze(program, result.objective, rest)};
  });
  nb::dict fields = fields_of(result, call.sampling.replications);
  if (worth) fields["analysis"] = fields_of(*worth);
  return fields;
}

nb::dict evaluate_plan(const Program& program, nb::handle given_plan, const nb::dict& given) {
  const std::vector<double> plan = vector_of(given_plan);
  Call call(given);
  stochastic::SampledEvaluation result;
  call.session.run([&] {
    result = needs_appraisal(program, call.options, call.sampling)
                 ? evaluate_by_sampling(program, plan, call.options, call.sampling)
                 : stochastic::SampledEvaluation{evaluate(program, plan, call.options)};
  });
  return fields_of(result);
}

nb::dict list_recourse(const Program& program, nb::handle given_plan, const nb::dict& given) {
  const std::vector<double> plan = vector_of(given_plan);
  const int rows = program.core.rows();
  const int columns = program.core.columns();
  if (program.scenarios() * (rows + columns) > kMostListed)
    throw Error("the scenarios are too many to list; use a sample");
  Call call(given);
  std::vector<double> probabilities;
  std::vector<double> objectives;
  std::vector<double> values;
  std::vector<double> duals;
  const auto receive = [&](const stochastic::ScenarioSolution& one) {
    probabilities.push_back(one.probability);
    objectives.push_back(one.objective);
    values.insert(values.end(), one.values.begin(), one.values.end());
    values.resize(objectives.size() * columns, kUnknown);
    duals.insert(duals.end(), one.duals.begin(), one.duals.end());
    duals.resize(objectives.size() * rows, kUnknown);
  };
  Status status = Status::kLimit;
  call.session.run([&] { status = stream_recourse(program, plan, receive, call.options); });
  if (status == Status::kInfeasible) throw Error("the plan breaks the first stage's own limits");
  if (status != Status::kOptimal)
    throw Error("the scenarios ended with the status " + std::string(to_string(status)));

  nb::dict fields;
  fields["probabilities"] = to_numpy(probabilities);
  fields["objectives"] = to_numpy(objectives);
  fields["values"] = to_numpy(values).attr("reshape")(objectives.size(), columns);
  fields["duals"] = to_numpy(duals).attr("reshape")(objectives.size(), rows);
  return fields;
}

nb::tuple find_scenario_conflict(const Program& program, const nb::dict& given) {
  Call call(given);
  stochastic::ScenarioConflict conflict;
  call.session.run([&] { conflict = find_conflict(program, call.options); });
  nb::list members;
  for (const auto& one : conflict.members) {
    const bool is_row = one.row >= 0;
    members.append(
        nb::make_tuple(is_row, is_row ? one.row : one.column, one.is_upper, one.scenario));
  }
  return nb::make_tuple(members, conflict.is_minimal);
}

Program sample(const Program& program, const nb::dict& given) {
  Call call(given);
  Program drawn;
  call.session.run([&] { drawn = draw_sample(program, call.sampling); });
  return drawn;
}

}  // namespace lshaped::python
