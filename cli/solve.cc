#include "lshaped/stochastic/solve.h"

#include <algorithm>
#include <cmath>
#include <filesystem>

#include "cli/commands.h"
#include "cli/control/commands.h"
#include "cli/csv.h"
#include "cli/input/paths.h"
#include "cli/input/problem.h"
#include "cli/input/value_file.h"
#include "cli/lp_run.h"
#include "cli/output/convergence.h"
#include "cli/output/progress.h"
#include "cli/output/report.h"
#include "cli/run.h"
#include "cli/text.h"
#include "lshaped/lp/basis_file.h"

namespace lshaped::cli {
namespace {

using stochastic::Method;

std::vector<std::string> names_in_stage(int stage, std::span<const int> stages,
                                        std::span<const std::string> names) {
  std::vector<std::string> chosen;
  for (std::size_t i = 0; i < names.size(); ++i) {
    if (stages[i] == stage) chosen.push_back(names[i]);
  }
  return chosen;
}

void refuse_integers(const lp::Model& model, const std::string& input) {
  if (model.integer_columns.empty()) return;
  const auto others = std::ssize(model.integer_columns) - 1;
  throw Error(input + ": column " + in_quotes(model.column_name(model.integer_columns.front())) +
              (others > 0 ? " and " + counted(others, "other") + " are" : " is") +
              " integer, which cannot be solved yet; --relax solves the linear relaxation");
}

Report recourse_work(const stochastic::Result& result) {
  const stochastic::Counts& counts = result.counts;
  return {{"scenarios", counts.scenarios},
          {"solves", counts.solves},
          {"pivots", counts.pivots},
          {"bases", counts.bases},
          {"tests", counts.tests},
          {"seconds", std::round(result.recourse_seconds * 1e6) / 1e6}};
}

// One run of the command on MPS or SMPS, from reading to printing.
class SolveRun {
 public:
  SolveRun(const Arguments& arguments, Run& run) : arguments_(arguments), run_(run) {}

  ExitStatus run() {
    const Problem problem = read_problem(arguments_);
    refuse_integers(core_of(problem), arguments_.inputs.front());
    return std::visit([this](const auto& one) { return this->solve_and_report(one); }, problem);
  }

 private:
  ExitStatus solve_and_report(const lp::Model& model) {
    if (arguments_.options.method != Method::kAuto &&
        arguments_.options.method != Method::kExtensive) {
      throw Error(arguments_.inputs.front() + ": --method " +
                  std::string(to_string(arguments_.options.method)) +
                  " needs stages, and an MPS file has none; add a time file: CORE TIME [STOCH]");
    }
    const LpRun lp_run(model, arguments_, run_.stopwatch(),
                       [this] { return run_.remaining_limits(); });
    lp::Solution solution = lp_run.solve();
    Report analysis = lp_run.analyse(solution);
    run_.deliver(arguments_.write_basis_file,
                 [&](std::ostream& out) { lp::write_basis(model, solution.basis, out); });

    stochastic::Result result;
    result.status = solution.status;
    result.objective = solution.objective;
    result.lower_bound = solution.lower_bound;
    result.upper_bound = solution.upper_bound;
    result.solution = std::move(solution.values);
    result.iterations = result.pivots = solution.pivots;
    result.method = Method::kExtensive;

    const auto& rows = model.row_names;
    const auto& columns = model.column_names;
    Report details = {
        {"duals", NamedValues{rows, solution.duals}, Shown::kInJson},
        {"reduced_costs", NamedValues{columns, solution.reduced_costs}, Shown::kInJson},
        {"activities", NamedValues{rows, solution.activities}, Shown::kInJson},
        {"farkas", NamedValues{rows, solution.farkas}, Shown::kInJson},
        {"ray", NamedValues{columns, solution.ray}, Shown::kInJson},
    };
    std::ranges::move(analysis, std::back_inserter(details));
    return finish(result, columns, std::move(details));
  }

  ExitStatus solve_and_report(const stochastic::Program& program) {
    const std::vector<std::string> columns =
        names_in_stage(0, program.column_stages, program.core.column_names);
    const stochastic::Result result = solve(program, columns);
    return finish(result, columns,
                  {
                      {"feasibility_cuts", result.feasibility_cuts, Shown::kInJson},
                      {"optimality_cuts", result.optimality_cuts, Shown::kInJson},
                      {"cut_groups", std::int64_t{result.cuts}, Shown::kInJson},
                      {"recourse_work", recourse_work(result), Shown::kInJson},
                  });
  }

  stochastic::Result solve(const stochastic::Program& program,
                           std::span<const std::string> columns) {
    stochastic::Options options = arguments_.options;
    options.warn = warn_;
    if (!arguments_.start_file.empty()) {
      options.start = read_start(arguments_.start_file, columns, warn_);
    }
    if (!arguments_.weights_file.empty()) {
      options.phase_one_weights = read_weights(
          arguments_.weights_file, names_in_stage(1, program.row_stages, program.core.row_names));
    }
    ProgressLine line(run_.stopwatch());
    options.on_progress = [&](const decomposition::Progress& progress) {
      if (!arguments_.quiet) line.show(progress, program.core.sense);
      if (!arguments_.plot_file.empty()) history_.push_back(progress);
    };
    options.limits = run_.remaining_limits();
    return stochastic::solve(program, options);
  }

  // `details` are the keys that only this kind of problem has.
  ExitStatus finish(const stochastic::Result& result, std::span<const std::string> columns,
                    Report details) {
    if (result.status == Status::kNumericalFailure) return run_.report_failure(result.iterations);
    if (result.method == Method::kExtensive) {
      if (!arguments_.start_file.empty()) warn_("an undecomposed solve does not use --start");
      for (const std::string& flag : arguments_.decomposition_flags) {
        warn_("an undecomposed solve does not use " + flag);
      }
      if (!arguments_.plot_file.empty()) warn_("an undecomposed solve has no bounds for --plot");
    } else {
      run_.deliver(arguments_.plot_file, [&](std::ostream& out) { plot(result, out); });
    }
    const NamedValues solution{columns, result.solution};
    Report report = {
        {"status", std::string(to_string(result.status))},
        {"objective", result.objective},
        {"lower_bound", result.lower_bound},
        {"upper_bound", result.upper_bound},
        {"method", std::string(to_string(result.method))},
        {"recourse",
         std::string(result.method == Method::kExtensive ? "" : to_string(result.recourse))},
        {"iterations", result.iterations},
        {"pivots", result.pivots},
        {"seconds", run_.seconds()},
        {"solution", solution},
    };
    std::ranges::move(details, std::back_inserter(report));
    return run_.publish(result.status, report,
                        [&](std::ostream& out) { write_csv(solution, out); });
  }

  void plot(const stochastic::Result& result, std::ostream& out) {
    history_.push_back({result.iterations, result.lower_bound, result.upper_bound});
    const std::string name = std::filesystem::path(arguments_.inputs.back()).filename();
    write_svg(convergence_figure(name + ": " + std::string(to_string(result.status)) + ", method " +
                                     std::string(to_string(result.method)),
                                 history_),
              out);
  }

  const Arguments& arguments_;
  Run& run_;
  const WarningHandler& warn_ = run_.warn();
  std::vector<decomposition::Progress> history_;
};

}  // namespace

ExitStatus run_solve(const Arguments& arguments) {
  Run run(arguments);
  if (names_control_problem(arguments.inputs)) return solve_control(arguments, run);
  return SolveRun(arguments, run).run();
}

}  // namespace lshaped::cli
