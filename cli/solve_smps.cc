#include <algorithm>
#include <cmath>
#include <optional>

#include "cli/answer.h"
#include "cli/certificate.h"
#include "cli/input/problem.h"
#include "cli/input/value_file.h"
#include "cli/scenario_analysis.h"
#include "cli/solve.h"
#include "cli/text.h"

namespace lshaped::cli {
namespace {

using stochastic::Appraisal;
using stochastic::Method;
using stochastic::Program;

void require_method_fits(const Arguments& arguments) {
  if (arguments.method == kBenders) {
    throw Error(arguments.inputs.front() +
                ": --method benders applies to an MPS file; for SMPS it is --method lshaped");
  }
  const std::string reason = "does not apply to --method " + arguments.method;
  const Method method = arguments.options.method;
  if (method == Method::kStaircase || method == Method::kDualFactorization)
    arguments.refuse(
        {"--recourse", "--cuts", "--cut-removal", "--phase-one-weights", "--start", "--plot"},
        reason);
  if (method == Method::kDantzigWolfe)
    arguments.refuse({"--recourse", "--cut-removal", "--phase-one-weights", "--start"}, reason);
  if (method == Method::kTenders)
    arguments.refuse({"--recourse", "--cut-removal", "--phase-one-weights", "--cuts"}, reason);
  if (method == Method::kFrankWolfe) arguments.refuse({"--cuts"}, reason);
}

void require_fit(const Program& program, const Arguments& arguments) {
  require_method_fits(arguments);
  if (!program.core.integer_columns.empty()) {
    arguments.refuse({"--analyze", "--conflict", "--write-recourse"},
                     "does not apply to integer columns without --relax");
  }
  if (arguments.has("--cvar")) {
    arguments.refuse({"--analyze"}, "compares expectations, so it does not go with --cvar");
    arguments.refuse({"--certificate"}, "proves an expectation, so it does not go with --cvar");
    if (program.stages() > 2)
      arguments.refuse({"--write-recourse"}, "goes with --cvar only for two stages");
  }
  if (!needs_appraisal(program, arguments.options, arguments.sampling)) {
    arguments.refuse({"--replications", "--seed", "--scheme"},
                     "needs --samples, since this program is solved exactly");
  } else if (arguments.sampling.samples == 0) {
    arguments.refuse({"--write-recourse"},
                     "needs --samples, since this solve does not list the scenarios");
    arguments.refuse({"--conflict", "--certificate"}, "needs a solve that lists the scenarios");
  } else {
    arguments.refuse({"--conflict", "--certificate"},
                     "does not go with --samples; convert can write a sample");
    arguments.refuse({"--plot"}, "does not go with --samples, which proves no bounds");
  }
}

Report recourse_work(const stochastic::Result& result) {
  const stochastic::Counts& counts = result.recourse_work;
  return {{"scenarios", counts.scenarios},
          {"solves", counts.solves},
          {"pivots", counts.pivots},
          {"bases", counts.bases},
          {"tests", counts.tests},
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

Answer answer_of(const Appraisal& result, const Arguments& arguments) {
  Answer answer{.result = result, .method = std::string(to_string(result.method))};
  if (result.recourse != stochastic::Recourse::kAuto && result.method != Method::kExtensive)
    answer.recourse = to_string(result.recourse);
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

Appraisal solve(const Program& program, std::span<const std::string> columns,
                const Arguments& arguments, const Run& run, BoundsWatch& watch) {
  stochastic::Options options = arguments.options;
  options.warn = run.warn();
  if (!arguments.start_file.empty())
    options.start = read_start(arguments.start_file, columns, run.warn());
  if (!arguments.weights_file.empty()) {
    options.phase_one_weights = read_weights(
        arguments.weights_file, rows_in_stage(program, std::max(1, program.stages() - 1)));
  }
  options.on_progress = [&](const decomposition::Progress& progress) { watch.hear(progress); };
  stochastic::Sampling sampling = arguments.sampling;
  sampling.on_replication = [&](int replication, double objective) {
    watch.hear_sample(replication, objective);
  };
  options.limits = run.remaining_limits();
  Appraisal result = arguments.has("--cvar")
                         ? solve_with_risk(program, arguments.risk, options, sampling)
                         : appraise(program, options, sampling);
  watch.stop();
  return result;
}

// Which way a program goes is known only afterwards, so these cannot be errors.
void warn_of_unused_flags(const Appraisal& result, const Arguments& arguments,
                          const WarningHandler& warn) {
  if (result.method == Method::kExtensive) {
    if (arguments.has("--start")) warn("an undecomposed solve does not use --start");
    for (const std::string& flag : arguments.decomposition_flags)
      warn("an undecomposed solve does not use " + flag);
  }
  if (!result.used_closed_form) return;
  for (const std::string flag : {"--replications", "--seed", "--scheme", "--recourse", "--cuts"}) {
    const bool is_for_analysis = arguments.analyze && (flag == "--seed" || flag == "--scheme");
    if (arguments.has(flag) && !is_for_analysis)
      warn("the closed form of simple recourse does not use " + flag);
  }
}

}  // namespace

ExitStatus solve_smps(const Program& program, const Arguments& arguments, Run& run) {
  require_fit(program, arguments);
  const std::vector<std::string> columns = columns_in_stage(program, 0);
  BoundsWatch watch(arguments, run, program.core.sense);
  const Appraisal result = solve(program, columns, arguments, run, watch);
  if (result.status == Status::kNumericalFailure) return run.report_failure(result.iterations);

  warn_of_unused_flags(result, arguments, run.warn());
  if (result.estimate && result.estimate->infeasible_scenarios > 0) {
    run.warn()((program.stages() > 2 ? "the policy found no recourse in "
                                     : "the plan has no recourse in ") +
               std::to_string(result.estimate->infeasible_scenarios) + " of " +
               counted(result.estimate->fresh_scenarios, "fresh scenario"));
  }
  Answer answer = answer_of(result, arguments);
  if (result.method != Method::kExtensive && !result.estimate) {
    watch.plot(answer);
  } else if (arguments.has("--plot")) {
    run.warn()(std::string(result.estimate ? "an estimate" : "an undecomposed solve") +
               " has no bounds for --plot");
  }
  if (arguments.analyze || arguments.conflict || !arguments.recourse_file.empty()) {
    const ScenarioAnalysis analysis(program, arguments, run);
    if (arguments.analyze) analysis.add_worth(result, columns, answer.details);
    if (arguments.conflict) analysis.add_conflict(result.status, answer.details);
    analysis.write_recourse(result.solution);
  }
  write_certificate(program, result, arguments, run);
  return publish(std::move(answer), columns, run);
}

}  // namespace lshaped::cli
