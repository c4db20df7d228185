#include <algorithm>
#include <cmath>

#include "cli/commands/answer.h"
#include "cli/input/problem.h"
#include "cli/input/value_file.h"
#include "cli/output/text.h"

namespace lshaped::cli {
namespace {

using stochastic::Appraisal;
using stochastic::Method;
using stochastic::Program;

Report recourse_work(const stochastic::Result& result) {
  const stochastic::Counts& counts = result.recourse_work;
  return {{"scenarios", counts.scenarios},
          {"solves", counts.solves},
          {"pivots", counts.pivots},
          {"bases", counts.bases},
          {"tests", counts.tests},
          {"bunched", counts.bunched},
          {"sifted", counts.sifted},
          {"seconds", std::round(result.recourse_seconds * 1e6) / 1e6}};
}

Report describe(const stochastic::Estimate& estimate, int replications) {
  const Shown if_infeasible = estimate.infeasible_scenarios > 0 ? Shown::kAlways : Shown::kInJson;
  return {{"lower", cli::describe(estimate.lower)},
          {"upper", cli::describe(estimate.upper)},
          {"gap", cli::describe(estimate.gap)},
          {"samples", std::int64_t{estimate.samples}},
          {"replications", std::int64_t{replications}},
          {"fresh_scenarios", estimate.fresh_scenarios},
          {"infeasible_scenarios", estimate.infeasible_scenarios, if_infeasible},
          {"feasible_mean", estimate.feasible_mean, if_infeasible}};
}

Answer answer_of(const driver::ProgramReport& report, const Arguments& arguments) {
  const Appraisal& result = report.result;
  Answer answer{result, std::string(to_string(result.method)), std::string(report.recourse)};
  answer.details = {
      {"reason", result.reason},
      {"estimate", result.estimate
                       ? Value(describe(*result.estimate, arguments.sampling.replications))
                       : Value()},
      {"feasibility_cuts", result.feasibility_cuts, Shown::kInJson},
      {"optimality_cuts", result.optimality_cuts, Shown::kInJson},
      {"cut_groups", std::int64_t{result.cut_groups}, Shown::kInJson},
      {"recourse_work", recourse_work(result), Shown::kInJson},
  };
  return answer;
}

driver::ProgramReport solve_with_progress(const Program& program, const Arguments& arguments,
                                          const Invocation& invocation, BoundsWatch& watch) {
  driver::Request request = arguments;
  stochastic::Options& options = request.options;
  options.warn = invocation.warn();
  if (!arguments.start_file.empty())
    options.start = read_start(arguments.start_file, columns_in_stage(program, 0), options.warn);
  if (!arguments.weights_file.empty()) {
    options.phase_one_weights = read_weights(
        arguments.weights_file, rows_in_stage(program, std::max(1, program.stages() - 1)));
  }
  options.on_progress = [&](const decomposition::Progress& progress) { watch.hear(progress); };
  request.sampling.on_replication = std::bind_front(&BoundsWatch::hear_sample, &watch);
  return driver::solve(program, request, invocation.run());
}

}  // namespace

ExitStatus solve(const Program& program, const Arguments& arguments, Invocation& invocation) {
  require_fit(program, arguments);  // Before any other file is read.
  const std::vector<std::string> columns = columns_in_stage(program, 0);
  BoundsWatch watch(arguments, invocation, program.core.sense);
  const driver::ProgramReport report = solve_with_progress(program, arguments, invocation, watch);
  watch.stop();
  const Appraisal& result = report.result;
  if (result.status == Status::kNumericalFailure)
    return invocation.report_failure(result.iterations);

  if (result.estimate && result.estimate->infeasible_scenarios > 0) {
    invocation.warn()((program.stages() > 2 ? "the policy found no recourse in "
                                            : "the plan has no recourse in ") +
                      std::to_string(result.estimate->infeasible_scenarios) + " of " +
                      counted(result.estimate->fresh_scenarios, "fresh scenario"));
  }
  Answer answer = answer_of(report, arguments);
  if (result.method != Method::kExtensive && !result.estimate) {
    watch.plot(answer);
  } else if (arguments.has("--plot")) {
    invocation.warn()(std::string(result.estimate ? "an estimate" : "an undecomposed solve") +
                      " has no bounds for --plot");
  }
  if (arguments.analyze) add_analysis(report.analysis, columns, answer.details);
  const Run& run = invocation.run();
  stochastic::ScenarioConflict conflict;
  if (arguments.conflict && result.status == Status::kInfeasible)
    conflict = find_conflict(program, arguments, run);
  if (arguments.conflict)
    add_conflict(conflict, program.core, true, result.status, run, answer.details);
  write_recourse(program, result.solution, arguments, invocation);
  write_certificate(program, result, arguments, invocation);
  return publish(std::move(answer), columns, invocation);
}

}  // namespace lshaped::cli
