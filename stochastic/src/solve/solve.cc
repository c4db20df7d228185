#include "lshaped/stochastic/solve.h"

#include "lshaped/base/internal/text/number.h"
#include "lshaped/lp/internal/requirements.h"
#include "stochastic/src/l_shaped/forecast.h"
#include "stochastic/src/l_shaped/l_shaped.h"
#include "stochastic/src/prepare/prepared.h"
#include "stochastic/src/solve/job.h"
#include "stochastic/src/solve/requirements.h"

namespace lshaped::stochastic {
namespace {

constexpr double kMostScenarios = 1e10;  // For an exact pass in each iteration.

const MethodRow& choose(const Program& program, Method asked) {
  if (asked != Method::kAuto) return row_of(asked);
  if (program.stages() == 2)
    return row_of(non_binary_link(program) ? Method::kExtensive : Method::kTrustRegion);
  const bool nests = program.core.integer_columns.empty() && favours_nested(program);
  return row_of(nests ? Method::kNested : Method::kExtensive);
}

Result solve_by(const MethodRow& row, Job job) {
  job.options.method = row.method;
  Result result = row.solve(job);
  result.method = row.method;
  return result;
}

// What Method::kAuto does: where a decomposition fails or gives up, the extensive form takes over.
Result solve_or_fall_back(const MethodRow& row, Job job) {
  // A user who has chosen how to decompose, or how many iterations to allow, means decomposition.
  // So does a checkpoint, which holds cuts.
  job.may_give_up = job.options.recourse == Recourse::kAuto && job.options.cuts == 0 &&
                    job.run.iteration_limit() == Run::kNoLimit && job.checkpoint == nullptr;
  Result first = solve_by(row, job);
  const bool has_failed = first.status == Status::kNumericalFailure;
  const bool gave_up =
      job.may_give_up && first.status == Status::kLimit && job.run.stop() == Run::Stop::kNone;
  if (!(has_failed || gave_up) || !fits_extensive_form(job.program)) return first;
  if (has_failed && row.method == Method::kNested)
    job.run.warn("nested decomposition failed numerically; using extensive");

  Result second = solve_by(row_of(Method::kExtensive), job);
  // A run that is cut short reports the attempt that has a solution.
  const bool keeps_first = gave_up && !first.solution.empty() && second.status == Status::kLimit &&
                           second.solution.empty();
  return keeps_first ? first : second;
}

void require_solvable(const Program& program, const Options& options) {
  validate(program);
  if (!row_of(options.method).can(kListedScenarios)) {
    throw Error("the method " + std::string(to_string(options.method)) +
                " is for appraise(), which samples or has a closed form");
  }
  require_fit(program, options);
  const MethodRow& row = choose(program, options.method);
  lp::require_tolerances(options.kernel.feasibility_tolerance, options.kernel.optimality_tolerance);
  if (!program.core.integer_columns.empty()) lp::require_gap(options.gap);
  if (!row.can(kWholeForm)) require_start(program, options);
  if (!row.can(kWholeForm) && !row.can(kAnyStages) && program.scenarios() > kMostScenarios) {
    throw Error("this program has " + text::format_number(program.scenarios(), 6) +
                " scenarios, too many to solve exactly (the limit is " +
                text::format_number(kMostScenarios, 6) + ")");
  }

  if (!program.core.integer_columns.empty())
    refuse_checkpoint(options, "a program with integer columns");
  if (row.can(kLongRuns)) return;
  const std::string what = options.method == Method::kAuto
                               ? "a program of " + std::to_string(program.stages()) + " stages"
                               : "the method " + std::string(row.name);
  refuse_checkpoint(options, what);
  if (options.cluster != nullptr && options.warn) options.warn(what + " runs on rank 0 alone");
}

}  // namespace

Result solve(const Job& job) {
  const MethodRow& row = choose(job.program, job.options.method);
  if (row.can(kWholeForm)) return solve_by(row, job);
  const auto method = job.options.method == Method::kAuto ? solve_or_fall_back : solve_by;
  return solve_deferring(job, [&](const Job& relaxed) { return Appraisal{method(row, relaxed)}; });
}

Result solve(const Program& program, const Options& options) {
  require_solvable(program, options);
  Prepared prepared(program, options);
  Result result = solve(prepared.job());
  prepared.restore(result);
  return result;
}

}  // namespace lshaped::stochastic
