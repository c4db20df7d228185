#include "cli/lp_run.h"

#include <optional>
#include <utility>

#include "cli/output/messages.h"
#include "cli/output/progress.h"
#include "lp/src/text/sink.h"
#include "lshaped/lp/analysis.h"
#include "lshaped/lp/basis_file.h"
#include "lshaped/lp/solve.h"
#include "lshaped/lp/trace.h"

namespace lshaped::cli {
namespace {

lp::Solution solve_from(const std::optional<lp::Basis>& basis, const lp::Model& model,
                        const lp::Options& options) {
  if (!basis) return lp::solve(model, options);
  lp::Simplex simplex(model, options);
  simplex.set_basis(*basis);
  simplex.solve();
  return simplex.solution();
}

// As in {"row": "HOURS", "upper": 60}.
Report describe(lp::Conflict::Bound bound, const lp::Model& model) {
  const char* const side = bound.is_upper ? "upper" : "lower";
  if (const int i = bound.variable - model.columns(); i >= 0) {
    return {{"row", model.row_name(i)},
            {side, bound.is_upper ? model.row_upper[i] : model.row_lower[i]}};
  }
  const int j = bound.variable;
  return {{"column", model.column_name(j)},
          {side, bound.is_upper ? model.column_upper[j] : model.column_lower[j]}};
}

std::string but_status_is(Status status) {
  return ", but the status is " + std::string(to_string(status));
}

}  // namespace

LpRun::LpRun(const lp::Model& model, const Arguments& arguments, const Stopwatch& stopwatch,
             std::function<Limits()> remaining_limits)
    : model_(model),
      arguments_(arguments),
      stopwatch_(stopwatch),
      remaining_limits_(std::move(remaining_limits)),
      warn_(warning_printer(arguments.quiet)) {}

lp::Solution LpRun::solve() const {
  std::optional<lp::Basis> basis;
  if (!arguments_.read_basis_file.empty()) {
    basis = lp::read_basis(arguments_.read_basis_file, model_, warn_);
  }
  const std::jthread progress = show_progress();
  if (arguments_.trace_file.empty()) return solve_from(basis, model_, options());

  lp::Solution solution;
  text::write_file(arguments_.trace_file, [&](std::ostream& out) {
    lp::Options traced = options();
    traced.on_iteration = lp::TraceWriter(model_, out);
    solution = solve_from(basis, model_, traced);
  });
  return solution;
}

Report LpRun::analyse(const lp::Solution& solution) const {
  Report report;
  if (arguments_.conflict) add_conflict(solution, report);
  if (arguments_.ranging) add_ranges(solution, report);
  return report;
}

lp::Options LpRun::options() const {
  lp::Options options = arguments_.options.kernel;
  options.limits = remaining_limits_();
  return options;
}

std::jthread LpRun::show_progress() const {
  return arguments_.quiet ? std::jthread() : show_running_time(stopwatch_);
}

void LpRun::add_conflict(const lp::Solution& solution, Report& report) const {
  lp::Conflict conflict;
  if (solution.status == Status::kInfeasible) {
    const std::jthread progress = show_progress();
    conflict = lp::find_conflict(model_, options());
  }
  if (conflict.bounds.empty()) {
    warn_(solution.status == Status::kInfeasible
              ? "--conflict ended at a limit or a numerical failure, before it found one"
              : "--conflict needs an infeasible LP" + but_status_is(solution.status));
    report.insert(report.end(), {{"conflict"}, {"conflict_is_minimal"}});
    return;
  }
  std::vector<Report> members;
  members.reserve(conflict.bounds.size());
  for (const lp::Conflict::Bound bound : conflict.bounds) {
    members.push_back(describe(bound, model_));
  }
  report.push_back({"conflict", std::move(members)});
  report.push_back({"conflict_is_minimal", conflict.is_minimal});
}

void LpRun::add_ranges(const lp::Solution& solution, Report& report) const {
  if (solution.status != Status::kOptimal) {
    warn_("--ranging needs an optimum" + but_status_is(solution.status));
    report.insert(report.end(), {{"cost_ranges"}, {"rhs_ranges"}});
    return;
  }
  const std::jthread progress = show_progress();
  // The basis is optimal already, so the limits have nothing left to stop.
  lp::Simplex simplex(model_, arguments_.options.kernel);
  simplex.set_basis(solution.basis);
  lp::Ranging ranges = lp::ranging(simplex);
  report.push_back({"cost_ranges", NamedIntervals{model_.column_names, std::move(ranges.costs)}});
  report.push_back(
      {"rhs_ranges", NamedIntervals{model_.row_names, std::move(ranges.right_hand_sides)}});
}

}  // namespace lshaped::cli
