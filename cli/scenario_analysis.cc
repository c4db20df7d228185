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

}  // namespace

ScenarioAnalysis::ScenarioAnalysis(const stochastic::Program& program, const Arguments& arguments,
                                   Run& run)
    : program_(program), arguments_(arguments), run_(run) {
  if (arguments.sampling.samples > 0) sample_ = draw_sample(program, arguments.sampling);
}

stochastic::Evaluation ScenarioAnalysis::evaluate(std::span<const double> plan) const {
  return stochastic::evaluate(listed(), plan, options());
}

void ScenarioAnalysis::add_worth(const stochastic::Appraisal& solved,
                                 std::span<const std::string> columns, Report& report) const {
  // A sample's values are compared with that sample's own optimum.
  const stochastic::Result best =
      solved.estimate ? solve(listed(), options()) : static_cast<const stochastic::Result&>(solved);
  stochastic::Analysis worth{.mean_value = kUnknown,
                             .mean_value_result = kUnknown,
                             .wait_and_see = kUnknown,
                             .evpi = kUnknown,
                             .vss = kUnknown};
  if (best.status == Status::kOptimal) {
    worth = analyze(listed(), best.objective, options());
    if (worth.status != Status::kOptimal)
      run_.warn()("--analyze ended at a limit or a numerical failure, before it had every value");
    if (std::isinf(worth.mean_value_result))
      run_.warn()("the mean-value plan has no recourse in some scenario, so the VSS is infinite");
  } else {
    run_.warn()("--analyze needs an optimum, but the status is " +
                std::string(to_string(best.status)));
  }
  report.push_back({"mean_value", worth.mean_value});
  report.push_back({"mean_value_result", worth.mean_value_result});
  report.push_back({"wait_and_see", worth.wait_and_see});
  report.push_back({"evpi", worth.evpi});
  report.push_back({"vss", worth.vss});
  report.push_back({"mean_value_plan", NamedValues{columns, worth.mean_value_plan}});
}

void ScenarioAnalysis::add_conflict(Status status, Report& report) const {
  stochastic::ScenarioConflict conflict;
  if (status == Status::kInfeasible) conflict = find_conflict(listed(), options());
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
    const Status status = stream_recourse(listed(), plan, write, options());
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
