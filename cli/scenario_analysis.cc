#include "cli/scenario_analysis.h"

#include <cmath>
#include <limits>

#include "cli/output/recourse_table.h"

namespace lshaped::cli {
namespace {

constexpr double kUnknown = std::numeric_limits<double>::quiet_NaN();

// As in {"scenario": 2, "row": "LOAD", "lower": 9}.
Report describe(const stochastic::ScenarioConflict::Member& member, const lp::Model& core) {
  return {{"scenario", member.scenario < 0 ? Value() : Value(member.scenario)},
          member.row >= 0 ? Field{"row", core.row_name(member.row)}
                          : Field{"column", core.column_name(member.column)},
          {member.is_upper ? "upper" : "lower", member.bound}};
}

Report describe(const stochastic::SampledAnalysis::Intervals& intervals) {
  return {{"mean_value_result", cli::describe(intervals.mean_value_result)},
          {"wait_and_see", cli::describe(intervals.wait_and_see)},
          {"evpi", cli::describe(intervals.evpi)},
          {"vss", cli::describe(intervals.vss)}};
}

}  // namespace

Report describe(const stochastic::Interval& interval) {
  return {{"mean", interval.mean}, {"half_width", interval.half_width}};
}

ScenarioAnalysis::ScenarioAnalysis(const stochastic::Program& program, const Arguments& arguments,
                                   Run& run)
    : program_(program),
      arguments_(arguments),
      run_(run),
      is_sampled_(needs_appraisal(program, arguments.options, arguments.sampling)) {}

stochastic::SampledEvaluation ScenarioAnalysis::evaluate(std::span<const double> plan) const {
  if (!is_sampled_) return {stochastic::evaluate(program_, plan, options())};
  if (arguments_.sampling.samples == 0) {
    run_.warn()("the scenarios cannot be listed; estimating from " +
                std::to_string(arguments_.sampling.batches) + " samples of " +
                std::to_string(stochastic::Sampling::kUsualSamples));
  }
  return evaluate_by_sampling(program_, plan, options(), arguments_.sampling);
}

stochastic::SampledAnalysis ScenarioAnalysis::analyze(const stochastic::Appraisal& solved) const {
  if (solved.status != Status::kOptimal && !solved.estimate) {
    run_.warn()("--analyze needs an optimum, but the status is " +
                std::string(to_string(solved.status)));
    return {{solved.status, kUnknown, {}, kUnknown, kUnknown, kUnknown, kUnknown}};
  }
  stochastic::SampledAnalysis worth =
      is_sampled_
          ? analyze_by_sampling(program_, solved, options(), arguments_.sampling)
          : stochastic::SampledAnalysis{stochastic::analyze(program_, solved.objective, options())};
  if (worth.status != Status::kOptimal && !worth.estimate)
    run_.warn()("--analyze ended at a limit or a numerical failure, before it had every value");
  if (std::isinf(worth.mean_value_result))
    run_.warn()("the mean-value plan has no recourse in some scenario, so the VSS is infinite");
  return worth;
}

void ScenarioAnalysis::add_worth(const stochastic::Appraisal& solved,
                                 std::span<const std::string> columns, Report& report) const {
  const stochastic::SampledAnalysis worth = analyze(solved);
  const bool is_exact = !is_sampled_ && worth.status == Status::kOptimal;
  report.push_back({"analysis", std::string(worth.estimate ? "estimated"
                                            : is_exact     ? "exact"
                                                           : "")});
  report.push_back({"mean_value", worth.mean_value});
  // A person gets each estimate once, with its interval.
  const Shown shown = worth.estimate ? Shown::kInJson : Shown::kAlways;
  report.push_back({"mean_value_result", worth.mean_value_result, shown});
  report.push_back({"wait_and_see", worth.wait_and_see, shown});
  report.push_back({"evpi", worth.evpi, shown});
  report.push_back({"vss", worth.vss, shown});
  report.push_back(
      {"analysis_estimate", worth.estimate ? Value(describe(*worth.estimate)) : Value()});
  report.push_back({"mean_value_plan", NamedValues{columns, worth.mean_value_plan}});
}

void ScenarioAnalysis::add_conflict(Status status, Report& report) const {
  stochastic::ScenarioConflict conflict;
  if (status == Status::kInfeasible) conflict = find_conflict(program_, options());
  if (conflict.members.empty()) {
    run_.warn()(status == Status::kInfeasible
                    ? "--conflict ended at a limit or a numerical failure, before it found one"
                    : "--conflict needs an infeasible program, but the status is " +
                          std::string(to_string(status)));
    report.insert(report.end(), {{"conflict"}, {"conflict_is_minimal"}});
    return;
  }
  std::vector<Report> members;
  members.reserve(conflict.members.size());
  for (const auto& member : conflict.members) members.push_back(describe(member, program_.core));
  report.push_back({"conflict", std::move(members)});
  report.push_back({"conflict_is_minimal", conflict.is_minimal});
}

void ScenarioAnalysis::write_recourse(std::span<const double> plan) const {
  const std::string& path = arguments_.recourse_file;
  if (path.empty()) return;
  if (plan.size() != program_.first_stage_columns().size()) {
    run_.warn()("there is no feasible plan for --write-recourse");
    return;
  }
  run_.deliver(path, [&](std::ostream& out) {
    write_recourse_header(program_, out);
    const auto write = [&](const stochastic::ScenarioSolution& scenario) {
      write_recourse_line(program_, scenario, out);
    };
    const Status status = is_sampled_ ? stream_recourse(draw_sample(program_, arguments_.sampling),
                                                        plan, write, options())
                                      : stream_recourse(program_, plan, write, options());
    if (status == Status::kOptimal) return;
    throw Error(path + ": not written, since the scenarios ended with the status " +
                std::string(to_string(status)));
  });
}

stochastic::Options ScenarioAnalysis::options() const {
  stochastic::Options options;
  options.gap = arguments_.options.gap;
  options.kernel = arguments_.options.kernel;
  options.threads = arguments_.options.threads;
  options.limits = run_.remaining_limits();
  options.limits.iteration_limit = Limits().iteration_limit;  // That limit is the solve's.
  return options;
}

}  // namespace lshaped::cli
