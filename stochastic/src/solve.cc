#include "lshaped/stochastic/solve.h"

#include <array>
#include <sstream>

#include "decomposition/src/subproblem.h"
#include "lp/src/deadline.h"
#include "lp/src/requirements.h"
#include "lshaped/lp/solve.h"
#include "lshaped/stochastic/staircase.h"
#include "stochastic/src/conditioning.h"
#include "stochastic/src/decompose.h"
#include "stochastic/src/forecast.h"
#include "stochastic/src/integer/solve_integer.h"
#include "stochastic/src/nested/nested.h"
#include "stochastic/src/other_methods/methods.h"

namespace lshaped::stochastic {
namespace {

constexpr double kMostScenarios = 1e10;  // For an exact pass in each iteration.

Result solve_extensive(const Program& program, const Options& options) {
  const Deadline deadline(options.limits);
  const bool stairs = options.method == Method::kStaircase;
  const lp::Model model = stairs ? staircase_form(program) : extensive_form(program);
  lp::Options kernel = options.kernel;
  kernel.limits = options.limits;
  kernel.limits.time_limit = deadline.remaining().time_limit;
  lp::Solution solution = lp::solve(model, kernel);
  if (!solution.values.empty()) solution.values.resize(program.first_stage_columns().size());

  Result result;
  result.method = stairs ? Method::kStaircase : Method::kExtensive;
  result.status = solution.status;
  result.objective = solution.objective;
  result.solution = std::move(solution.values);
  result.lower_bound = solution.lower_bound;
  result.upper_bound = solution.upper_bound;
  result.iterations = result.pivots = solution.pivots;
  return result;
}

// Hands what is left of the time to the extensive form.
Result fall_back(const Program& program, Options options, const Deadline& deadline, Result first) {
  options.limits.time_limit = deadline.remaining().time_limit;
  Result second = solve_extensive(program, options);
  first.pivots = second.pivots = first.pivots + second.pivots;
  // A run that is cut short reports the attempt that has a solution.
  const bool keeps_first = first.status == Status::kLimit && !first.solution.empty() &&
                           second.status == Status::kLimit && second.solution.empty();
  return keeps_first ? first : second;
}

Result solve_by_l_shaped(const Program& program, const TwoStage& problem, const Options& options) {
  const Deadline deadline(options.limits);
  // A user who has chosen how to decompose, or how many iterations to allow, means decomposition.
  const bool is_open = options.method == Method::kAuto && options.recourse == Recourse::kAuto &&
                       options.cuts == 0 &&
                       options.limits.iteration_limit == Limits().iteration_limit;
  Checkpoint checkpoint(program, options);
  // A checkpoint holds cuts, so such a run leaves decomposition only if that fails.
  const auto [result, gave_up] =
      decompose(problem, options, checkpoint, is_open && !checkpoint.is_used());
  const bool has_failed =
      is_open && result.status == Status::kNumericalFailure && fits_extensive_form(problem);
  return gave_up || has_failed ? fall_back(program, options, deadline, result) : result;
}

Result solve_by_stages(const Program& program, const Options& options) {
  const Deadline deadline(options.limits);
  Result result = solve_nested(program, options);
  result.method = Method::kNested;
  if (result.status != Status::kNumericalFailure || options.method != Method::kAuto) return result;
  if (options.warn) options.warn("nested decomposition failed numerically; using extensive");
  return fall_back(program, options, deadline, result);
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

void require_use_of_checkpoint_and_cluster(const Program& program, const Options& options) {
  if (!program.core.integer_columns.empty())
    refuse_checkpoint(options, "a program with integer columns");
  const bool is_l_shaped = options.method == Method::kAuto || options.method == Method::kLShaped ||
                           options.method == Method::kLevel ||
                           options.method == Method::kTrustRegion;
  if (is_l_shaped && program.stages() == 2) return;
  const std::string what = is_l_shaped
                               ? "a program of " + std::to_string(program.stages()) + " stages"
                               : "the method " + std::string(to_string(options.method));
  refuse_checkpoint(options, what);
  if (options.cluster != nullptr && options.warn) options.warn(what + " runs on rank 0 alone");
}

Result solve_as_given(const Program& program, const Options& options) {
  if (!program.core.integer_columns.empty()) return solve_integer(program, options);
  lp::require_solvable(program.core, options.kernel);
  if (options.method == Method::kNested ||
      (options.method == Method::kAuto && favours_nested(program))) {
    return solve_by_stages(program, options);
  }
  if (options.method == Method::kExtensive || options.method == Method::kStaircase ||
      (options.method == Method::kAuto && program.stages() != 2)) {
    return solve_extensive(program, options);
  }
  require_decomposable(program, options);
  const TwoStage problem = arrange(program);
  decomposition::require_weights(options, problem.stages.second.rows());
  if (!options.start.empty())
    lp::require_size("the start", options.start.size(), problem.stages.first.columns());
  if (options.method == Method::kDantzigWolfe || options.method == Method::kDualFactorization)
    return solve_dual(program, options);
  if (options.method == Method::kTenders) return solve_by_tenders(program, options);
  return solve_by_l_shaped(program, problem, options);
}

}  // namespace

std::string_view to_string(Method method) {
  constexpr std::array kNames = {
      "auto",          "extensive",          "lshaped",   "level",   "trust-region",
      "dantzig-wolfe", "dual-factorization", "staircase", "tenders", "nested",
      "frank-wolfe"};
  return kNames.at(static_cast<std::size_t>(method));
}

std::string_view to_string(Recourse recourse) {
  constexpr std::array kNames = {"auto",    "independent", "bunch", "nearest",
                                 "lattice", "trickle",     "sift"};
  return kNames.at(static_cast<std::size_t>(recourse));
}

Result solve(const Program& program, const Options& options) {
  validate(program);
  if (options.cuts < 0 || options.threads < 0)
    throw Error("the numbers of cuts and threads cannot be negative");
  if (!options.tenders.empty() && options.method != Method::kTenders)
    throw Error("only the method tenders takes starting tenders");
  if (options.method == Method::kFrankWolfe)
    throw Error("the method frank-wolfe is for appraise(), which samples or has a closed form");
  require_use_of_checkpoint_and_cluster(program, options);
  // The kernel and branch and bound condition an undecomposed problem for themselves.
  if (!options.kernel.scaling || options.method == Method::kExtensive)
    return solve_as_given(program, options);
  return solve_conditioned(program, options, solve_as_given);
}

}  // namespace lshaped::stochastic
