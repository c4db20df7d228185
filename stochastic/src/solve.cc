#include "lshaped/stochastic/solve.h"

#include <array>
#include <sstream>

#include "decomposition/src/subproblem.h"
#include "lp/src/deadline.h"
#include "lp/src/requirements.h"
#include "lshaped/lp/solve.h"
#include "stochastic/src/decompose.h"

namespace lshaped::stochastic {
namespace {

constexpr double kMostScenarios = 1e10;  // For an exact pass in each iteration.

Result solve_extensive(const Program& program, const Options& options) {
  const Deadline deadline(options.limits);
  const lp::Model model = extensive_form(program);
  lp::Options kernel = options.kernel;
  kernel.limits = options.limits;
  kernel.limits.seconds = deadline.remaining().seconds;
  lp::Solution solution = lp::solve(model, kernel);
  if (!solution.values.empty()) solution.values.resize(program.first_stage_columns().size());

  Result result;
  result.method = Method::kExtensive;
  result.status = solution.status;
  result.objective = solution.objective;
  result.solution = std::move(solution.values);
  result.lower_bound = solution.lower_bound;
  result.upper_bound = solution.upper_bound;
  result.iterations = result.pivots = solution.pivots;
  return result;
}

void require_decomposable(const Program& program, const Options& options) {
  std::ostringstream fault;
  if (program.stages() != 2) {
    fault << "the method " << to_string(options.method)
          << " needs two stages, and this program has " << program.stages();
  } else if (program.scenarios() > kMostScenarios) {
    fault << "this program has " << program.scenarios()
          << " scenarios, too many to solve exactly (the limit is " << kMostScenarios << ")";
  }
  if (!fault.view().empty()) throw Error(fault.str());
}

}  // namespace

std::string_view to_string(Method method) {
  constexpr std::array kNames = {"auto", "extensive", "lshaped", "level", "trust-region"};
  return kNames.at(static_cast<std::size_t>(method));
}

std::string_view to_string(Recourse recourse) {
  constexpr std::array kNames = {"auto",    "independent", "bunch", "nearest",
                                 "lattice", "trickle",     "sift"};
  return kNames.at(static_cast<std::size_t>(recourse));
}

Result solve(const Program& program, const Options& options) {
  validate(program);
  lp::require_solvable(program.core, options.kernel);
  if (options.cuts < 0 || options.threads < 0)
    throw Error("the numbers of cuts and threads cannot be negative");
  if (options.method == Method::kExtensive ||
      (options.method == Method::kAuto && program.stages() != 2)) {
    return solve_extensive(program, options);
  }
  require_decomposable(program, options);
  const TwoStage problem = arrange(program);
  decomposition::require_weights(options, problem.stages.second.rows());
  if (!options.start.empty())
    lp::require_size("the start", options.start.size(), problem.stages.first.columns());
  // A user who has chosen how to decompose, or how many iterations to allow, means decomposition.
  const bool is_open = options.method == Method::kAuto && options.recourse == Recourse::kAuto &&
                       options.cuts == 0 && options.limits.iterations == Limits().iterations;
  if (!is_open) return decompose(problem, options);
  return decompose(problem, options,
                   [&](const Options& rest) { return solve_extensive(program, rest); });
}

}  // namespace lshaped::stochastic
