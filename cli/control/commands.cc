#include "cli/control/commands.h"

#include "cli/certificate.h"
#include "cli/control/trajectory.h"
#include "cli/output/progress.h"
#include "cli/output/svg.h"
#include "lshaped/control/solve.h"

namespace lshaped::cli {

control::Problem read_control(const Arguments& arguments) {
  const std::string& path = arguments.inputs.front();
  for (const auto* flags :
       {&arguments.mps_flags, &arguments.smps_flags, &arguments.decomposition_flags}) {
    if (!flags->empty())
      throw Error(path + ": " + flags->front() + " does not apply to a control problem");
  }
  arguments.refuse({"--conflict"}, "does not apply to a control problem, which always names one");
  if (!arguments.start_file.empty())
    throw Error(path + ": --start does not apply to a control problem");
  control::Problem problem = control::read_problem(path);
  if (arguments.maximize) problem.sense = lp::Sense::kMaximize;
  return problem;
}

namespace {

// The library's errors give a path within the file, but not the file.
template <typename Call>
auto in_file(const Arguments& arguments, const Call& call) {
  try {
    return call();
  } catch (const Error& error) {
    throw Error(arguments.inputs.front() + ": " + error.what());
  }
}

control::Method method_of(const Arguments& arguments) {
  const std::string_view name = arguments.method;
  for (const auto method :
       {control::Method::kAuto, control::Method::kExtensive, control::Method::kLShaped}) {
    if (to_string(method) == name) return method;
  }
  throw Error("--method " + std::string(name) +
              " does not apply to a control problem; use lshaped or extensive");
}

control::Result solve(const control::Problem& problem, const Arguments& arguments, const Run& run) {
  control::Options options{.method = method_of(arguments),
                           .cut_rule = arguments.cut_rule,
                           .coarse_grid = !arguments.no_coarse_grid,
                           .gap = arguments.options.gap,
                           .limits = run.remaining_limits(),
                           .kernel = arguments.options.kernel};
  const bool undecomposed = options.method == control::Method::kExtensive;
  const std::jthread clock =
      undecomposed && !arguments.quiet ? show_running_time(run.stopwatch()) : std::jthread();
  ProgressLine line(run.stopwatch());
  if (!arguments.quiet) {
    options.on_progress = [&](const decomposition::Progress& progress) {
      line.show(progress, problem.sense);
    };
  }
  return control::solve(problem, options);
}

Rows rows_of(const Eigen::MatrixXd& by_time) {
  return {{by_time.data(), by_time.data() + by_time.size()}, static_cast<int>(by_time.rows())};
}

}  // namespace

ExitStatus solve_control(const Arguments& arguments, Run& run) {
  const control::Problem problem = read_control(arguments);
  const control::Result result = in_file(arguments, [&] { return solve(problem, arguments, run); });
  if (result.status == Status::kNumericalFailure) return run.report_failure(result.iterations);
  if (result.method == control::Method::kExtensive) {
    for (const std::string& flag : arguments.control_flags)
      run.warn()("an undecomposed solve does not use " + flag);
  }

  if (result.states.size() > 0) {
    run.deliver(arguments.plot_file,
                [&](std::ostream& out) { write_svg(trajectory_figure(problem, result), out); });
  } else if (!arguments.plot_file.empty()) {
    run.warn()("there is no feasible trajectory for --plot to draw");
  }
  write_certificate(problem, result, arguments, run);
  const Report report = {
      {"status", std::string(to_string(result.status))},
      {"objective", result.objective},
      {"lower_bound", result.lower_bound},
      {"upper_bound", result.upper_bound},
      {"method", std::string(to_string(result.method))},
      {"iterations", result.iterations},
      {"pivots", result.pivots},
      {"seconds", run.seconds()},
      {"feasibility_cuts", result.feasibility_cuts, Shown::kInJson},
      {"step_length", problem.step_length(), Shown::kInJson},
      {"active", result.states.size() > 0 ? describe_limits(problem, result.active) : Value()},
      {"conflict", result.conflict.empty() ? Value() : describe_limits(problem, result.conflict)},
      {"controls", rows_of(result.controls), Shown::kInJson},
      {"states", rows_of(result.states), Shown::kInJson},
      {"costates", rows_of(result.costates), Shown::kInJson},
  };
  return run.publish(result.status, report,
                     [&](std::ostream& out) { write_trajectory_csv(problem, result, out); });
}

Report describe_control(const Arguments& arguments) {
  const control::Problem problem = read_control(arguments);
  return {
      {"name", problem.name},
      {"sense", problem.sense == lp::Sense::kMinimize ? "minimize" : "maximize"},
      {"states", problem.states()},
      {"controls", problem.controls()},
      {"steps", problem.steps},
      {"step_length", problem.step_length()},
      {"control_constraints", std::ssize(problem.control_constraints)},
      {"state_constraints", std::ssize(problem.state_constraints)},
  };
}

lp::Model convert_control(const Arguments& arguments) {
  const control::Problem problem = read_control(arguments);
  return in_file(arguments, [&] { return control::extensive_form(problem); });
}

}  // namespace lshaped::cli
