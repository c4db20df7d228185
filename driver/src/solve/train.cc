#include "driver/src/solve/train.h"

#include <algorithm>
#include <filesystem>

#include "lshaped/base/internal/text/number.h"
#include "lshaped/base/internal/text/sink.h"

namespace lshaped::driver {
namespace {

using stochastic::Policy;
using stochastic::PolicyGraph;
using stochastic::Risk;

// Equal for equal measures.
std::string in_words(const Risk& risk) {
  if (risk.risk_weight == 0 || risk.cvar == 0) return "the mean";
  return "nested CVaR at the level " + text::format_number(risk.cvar) + " with the weight " +
         text::format_number(risk.risk_weight);
}

Policy starting_policy(PolicyGraph graph, const Request& request) {
  if (!request.policy_file.empty()) {
    text::require_writable(request.policy_file);
    std::error_code absent;
    if (std::filesystem::is_regular_file(request.policy_file, absent))
      return load_policy(std::move(graph), request);
  }
  return request.has("--nested-cvar") ? Policy(std::move(graph), request.risk)
                                      : Policy(std::move(graph));
}

void save(const Request& request, const Run& run, ProgramReport& report) {
  const Status status = report.result.status;
  if (status == Status::kInfeasible || status == Status::kUnbounded) {
    run.warn("no policy is saved, since the status is " + std::string(to_string(status)));
    return;
  }
  try {
    report.policy->save(request.policy_file);
  } catch (const Error& error) {
    report.save_error = error.what();
  }
}

void keep_first(std::vector<double>& values, std::size_t count) {
  values.resize(std::min(values.size(), count));
}

}  // namespace

Policy load_policy(PolicyGraph graph, const Request& request) {
  Policy policy = Policy::load(std::move(graph), request.policy_file);
  if (request.has("--nested-cvar") && in_words(policy.risk()) != in_words(request.risk)) {
    throw Error(request.policy_file + ": the policy was trained for " + in_words(policy.risk()) +
                ", not for " + in_words(request.risk) + "; name another file");
  }
  return policy;
}

ProgramReport train(PolicyGraph graph, const Request& request, const Run& run) {
  ProgramReport report{.policy =
                           std::make_shared<Policy>(starting_policy(std::move(graph), request))};
  stochastic::Options options = options_for_programs(request);
  options.limits = run.all_left();
  options.scenario_duals = false;
  report.result = report.policy->train(options, {.gap = request.has("--gap") ? options.gap : 0,
                                                 .simulations = request.simulations,
                                                 .seed = request.sampling.seed});
  if (report.result.recourse != stochastic::Recourse::kAuto)
    report.recourse = to_string(report.result.recourse);
  if (!request.policy_file.empty()) save(request, run, report);
  return report;
}

ProgramReport train(const stochastic::Program& program, const Request& request, const Run& run) {
  ProgramReport report = train(graph_of(program, request), request, run);
  const std::size_t columns = program.first_stage_columns().size();
  keep_first(report.result.solution, columns);
  keep_first(report.result.reduced_costs, columns);
  keep_first(report.result.duals, std::ranges::count(program.row_stages, 0));
  return report;
}

stochastic::Simulation simulate(const Policy& policy, std::span<const PolicyGraph::Path> paths,
                                const Request& request, const Run& run,
                                const stochastic::PathListener& listen) {
  require_fit_to_simulate(request, !paths.empty());
  const stochastic::Options options = follow_up_options(request, run);
  if (paths.empty())
    return policy.simulate(request.simulations, request.sampling.seed, options, listen);
  return policy.simulate(paths, options, listen);
}

}  // namespace lshaped::driver
