#include <algorithm>

#include "cli/answer.h"
#include "cli/input/value_file.h"
#include "cli/lp_run.h"
#include "cli/output/messages.h"
#include "cli/solve.h"
#include "cli/text.h"
#include "lshaped/decomposition/benders.h"
#include "lshaped/decomposition/integer.h"
#include "lshaped/lp/basis_file.h"

namespace lshaped::cli {
namespace {

void require_fit(const lp::QuadraticModel& model, const Arguments& arguments) {
  const std::string file = arguments.inputs.front() + ": ";
  const std::vector<int>& integers = model.linear.integer_columns;
  if (arguments.method != "auto" && arguments.method != "extensive" &&
      arguments.method != kBenders) {
    throw Error(file + "--method " + arguments.method +
                " needs stages, and an MPS file has none; add a time file: CORE TIME [STOCH]");
  }
  if (!model.is_linear() && !integers.empty()) {
    throw Error(file + "column " + in_quotes(model.linear.column_name(integers.front())) +
                " is integer, and a quadratic objective needs continuous columns; --relax makes"
                " them so");
  }
  if (arguments.method == kBenders && integers.empty()) {
    throw Error(file +
                "--method benders needs integer columns for its master; to decompose an LP,"
                " add a time file: CORE TIME");
  }
  if (model.is_linear() && integers.empty()) return;
  arguments.refuse({"--read-basis", "--write-basis", "--trace", "--ranging"},
                   integers.empty() ? "does not apply to a quadratic objective"
                                    : "does not apply to integer columns without --relax");
  if (!integers.empty())
    arguments.refuse({"--conflict"}, "does not apply to integer columns without --relax");
}

lp::Solution solve_quadratic(const lp::QuadraticModel& model, const Arguments& arguments,
                             const Run& run) {
  const std::jthread clock = arguments.quiet ? std::jthread() : show_running_time(run.stopwatch());
  lp::Options options = arguments.options.kernel;
  options.limits = run.remaining_limits();
  return lp::solve_quadratic(model, options);
}

ExitStatus solve_continuous(const lp::QuadraticModel& whole, const Arguments& arguments, Run& run) {
  const lp::Model& model = whole.linear;
  const LpRun lp_run(model, arguments, run.stopwatch(), [&run] { return run.remaining_limits(); });
  lp::Solution solution =
      whole.is_linear() ? lp_run.solve() : solve_quadratic(whole, arguments, run);
  Report analysis = lp_run.analyse(solution);
  run.deliver(arguments.write_basis_file,
              [&](std::ostream& out) { lp::write_basis(model, solution.basis, out); });
  if (solution.status == Status::kNumericalFailure) return run.report_failure(solution.pivots);
  if (arguments.has("--start")) run.warn()("an undecomposed solve does not use --start");
  if (arguments.has("--plot")) run.warn()("an undecomposed solve has no bounds for --plot");

  const auto& rows = model.row_names;
  const auto& columns = model.column_names;
  Answer answer{.result = {.status = solution.status,
                           .objective = solution.objective,
                           .solution = std::move(solution.values),
                           .lower_bound = solution.lower_bound,
                           .upper_bound = solution.upper_bound,
                           .iterations = solution.pivots,
                           .pivots = solution.pivots},
                .method = "extensive"};
  answer.details = {
      {"duals", NamedValues{rows, solution.duals}, Shown::kInJson},
      {"reduced_costs", NamedValues{columns, solution.reduced_costs}, Shown::kInJson},
      {"activities", NamedValues{rows, solution.activities}, Shown::kInJson},
      {"farkas", NamedValues{rows, solution.farkas}, Shown::kInJson},
      {"ray", NamedValues{columns, solution.ray}, Shown::kInJson},
  };
  std::ranges::move(analysis, std::back_inserter(answer.details));
  return publish(std::move(answer), columns, run);
}

ExitStatus solve_integer(const lp::Model& model, const Arguments& arguments, Run& run) {
  decomposition::BendersOptions options;
  options.gap = arguments.options.gap;
  options.kernel = arguments.options.kernel;
  if (!arguments.start_file.empty())
    options.start = read_start(arguments.start_file, model.column_names, run.warn());
  if (arguments.cycles) {
    options.search = decomposition::BendersOptions::Search::kCycles;
    options.relax_first = false;
  }
  BoundsWatch watch(arguments, run, model.sense);
  options.on_progress = [&](const decomposition::Progress& progress) {
    watch.hear(progress);
    if (!arguments.cycles || arguments.quiet) return;
    print_message("cycle " + std::to_string(progress.iteration) + "  bounds " +
                  rounded(progress.lower_bound) + " to " + rounded(progress.upper_bound));
  };
  options.limits = run.remaining_limits();

  const bool partitions = arguments.method == kBenders;
  Answer answer{.result = partitions ? decomposition::benders(model, options)
                                     : decomposition::branch_and_bound(model, options),
                .method = partitions ? arguments.method : "extensive"};
  watch.stop();
  const decomposition::Result& result = answer.result;
  if (result.status == Status::kNumericalFailure) return run.report_failure(result.iterations);
  if (partitions) {
    answer.details = {{"feasibility_cuts", result.feasibility_cuts, Shown::kInJson},
                      {"optimality_cuts", result.optimality_cuts, Shown::kInJson}};
  }
  watch.plot(answer);
  return publish(std::move(answer), model.column_names, run);
}

}  // namespace

ExitStatus solve_mps(const lp::QuadraticModel& model, const Arguments& arguments, Run& run) {
  require_fit(model, arguments);
  return model.linear.integer_columns.empty() ? solve_continuous(model, arguments, run)
                                              : solve_integer(model.linear, arguments, run);
}

}  // namespace lshaped::cli
