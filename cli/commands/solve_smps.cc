#include <algorithm>
#include <cmath>

#include "cli/commands/answer.h"
#include "cli/input/problem.h"
#include "cli/input/value_file.h"
#include "cli/output/text.h"
#include "lshaped/verify/internal/certify.h"

namespace lshaped::cli {
namespace {

using stochastic::Appraisal;
using stochastic::Method;
using stochastic::Program;

Report describe(const stochastic::Estimate& estimate) {
  const Shown if_infeasible = estimate.infeasible_scenarios > 0 ? Shown::kAlways : Shown::kInJson;
  return {{"lower", cli::describe(estimate.lower)},
          {"upper", cli::describe(estimate.upper)},
          {"gap", cli::describe(estimate.gap)},
          {"samples", std::int64_t{estimate.samples}},
          {"replications", std::int64_t{estimate.replications}},
          {"fresh_scenarios", estimate.fresh_scenarios},
          {"infeasible_scenarios", estimate.infeasible_scenarios, if_infeasible},
          {"feasible_mean", estimate.feasible_mean, if_infeasible}};
}

Answer answer_of(const driver::ProgramReport& report, std::span<const std::string> rows,
                 std::span<const std::string> columns) {
  const Appraisal& result = report.result;
  Answer answer{result, std::string(to_string(result.method))};
  answer.details = {
      {"reason", result.reason},
      {"estimate", result.estimate ? Value(describe(*result.estimate)) : Value()},
      {"duals", NamedValues{rows, result.duals}, Shown::kInJson},
      {"reduced_costs", NamedValues{columns, result.reduced_costs}, Shown::kInJson},
  };
  add_decomposition(result, answer);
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
  if (arguments.has("--certificate") && verify::favours_prices(program))
    options.scenario_duals = true;
  watch.listen_to(options);
  request.sampling.on_replication = std::bind_front(&BoundsWatch::hear_sample, &watch);
  return driver::solve(program, request, invocation.run());
}

}  // namespace

ExitStatus solve(const Program& program, const Arguments& arguments, Invocation& invocation) {
  require_fit(program, arguments);  // Before any other file is read.
  const std::vector<std::string> rows = rows_in_stage(program, 0);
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
  Answer answer = answer_of(report, rows, columns);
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
  write_recourse(program, result, arguments, invocation);
  write_certificate(program, result, arguments, invocation);
  return publish(std::move(answer), columns, invocation);
}

}  // namespace lshaped::cli
