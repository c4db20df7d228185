#include "stochastic/src/continuous/closed_form.h"

#include "lp/src/deadline.h"
#include "stochastic/src/checkpoint/checkpoint.h"
#include "stochastic/src/continuous/frank_wolfe.h"
#include "stochastic/src/continuous/simple_recourse.h"
#include "stochastic/src/settings.h"
#include "stochastic/src/without_costs.h"

namespace lshaped::stochastic {
namespace {

Appraisal solve_with(const Program& program, SimpleRecourse& recourse, Options options) {
  for (int i = 0, row = 0; i < program.core.rows(); ++i) {
    if (program.row_stages[i] > 0 && row++ == recourse.hopeless_row())
      return infeasible_row(program, i, "takes values that no one plan leaves a recourse for");
  }
  const bool by_frank_wolfe = options.method == Method::kFrankWolfe;
  if (by_frank_wolfe) refuse_checkpoint(options, "the method frank-wolfe, without samples,");
  if (options.cluster != nullptr && options.warn)
    options.warn("the closed form of simple recourse runs on rank 0 alone");
  Checkpoint checkpoint(program, options);
  const Deadline deadline(options.limits);
  const lp::Model& master = recourse.master();
  if (!options.start.empty()) {
    recourse.complete(options.start);
  } else {
    lp::Options kernel = deadline.applied_to(options.kernel);
    kernel.on_iteration = nullptr;
    options.start = recourse.start(kernel);
  }
  options.limits.time_limit = deadline.remaining().time_limit;
  if (options.method == Method::kAuto) options.method = Method::kLShaped;

  constexpr std::uint64_t kNoLayout = 0;  // A group is a row, whatever the scenarios are.
  const int patience = 1000 + 20 * master.columns();  // An iteration is cheap.
  Appraisal result{{by_frank_wolfe
                        ? frank_wolfe(master, recourse, options, patience)
                        : checkpoint.solve(master, recourse, options,
                                           stabilization_of(options.method), kNoLayout)}};
  if (!result.solution.empty()) result.solution.resize(program.first_stage_columns().size());
  result.method = options.method;
  result.cut_groups = by_frank_wolfe ? 0 : recourse.groups();
  result.used_closed_form = true;
  if (by_frank_wolfe && result.status == Status::kLimit &&
      result.iterations < options.limits.iteration_limit && !deadline.has_passed()) {
    result.reason =
        "the Frank–Wolfe method has stalled, as it can at a kink; the bounds hold, and "
        "the method lshaped would close them";
  }
  return result;
}

}  // namespace

std::optional<Appraisal> solve_closed_form(const Program& program, const Options& options) {
  if (program.stages() != 2 || !program.core.integer_columns.empty()) return std::nullopt;
  if (const auto simple = SimpleRecourse::recognise(program))
    return solve_with(program, *simple, options);

  // If only its costs are at fault, recourse has no least cost wherever it is feasible.
  const Program costless = without_costs(program);
  const auto simple = SimpleRecourse::recognise(costless);
  if (!simple) return std::nullopt;
  Options quiet = options;
  quiet.on_progress = nullptr;
  Appraisal result = solve_with(costless, *simple, quiet);
  if (result.status == Status::kInfeasible) return result;
  const double worst = program.core.sense == lp::Sense::kMaximize ? -kInfinity : kInfinity;
  const bool is_feasible = !result.solution.empty();
  if (is_feasible) {
    result.status = Status::kUnbounded;
    result.reason = "the recourse itself is unbounded";
  }
  result.objective = is_feasible ? -worst : worst;
  result.lower_bound = is_feasible ? -worst : -kInfinity;
  result.upper_bound = is_feasible ? -worst : kInfinity;
  return result;
}

Appraisal infeasible_row(const Program& program, int row, const char* fault) {
  Appraisal result;
  result.status = Status::kInfeasible;
  result.method = Method::kLShaped;
  result.objective = program.core.sense == lp::Sense::kMaximize ? -kInfinity : kInfinity;
  result.lower_bound = result.upper_bound = result.objective;
  result.reason = "the right-hand side of row '" + program.core.row_name(row) + "' " + fault;
  return result;
}

}  // namespace lshaped::stochastic
