#include <algorithm>
#include <array>
#include <cmath>
#include <string>

#include "lp/src/requirements.h"
#include "lp/src/text/number.h"
#include "stochastic/src/checkpoint/checkpoint.h"
#include "stochastic/src/continuous/frank_wolfe.h"
#include "stochastic/src/continuous/simple_recourse.h"
#include "stochastic/src/continuous/unbounded_support.h"
#include "stochastic/src/plain_method.h"
#include "stochastic/src/sampling/draw.h"
#include "stochastic/src/sampling/estimate.h"
#include "stochastic/src/sampling/sample_solver.h"
#include "stochastic/src/settings.h"

namespace lshaped::stochastic {
namespace {

constexpr double kMostExactScenarios = 1e7;

Sampling with_size(Sampling sampling) {
  if (sampling.samples < 0) throw Error("the number of samples cannot be negative");
  if (sampling.samples == 0) sampling.samples = Sampling::kUsualSamples;
  return sampling;
}

void require_appraisable(const Program& program, const Options& options, const Sampling& sampling) {
  validate(program, Accept::kContinuous);
  lp::require_solvable(program.core, options.kernel);
  if (program.stages() != 2) {
    throw Error("sampling and continuous distributions need two stages, and this program has " +
                std::to_string(program.stages()));
  }
  if (options.method != Method::kFrankWolfe)
    require_plain_method(options.method, "samples or continuous distributions");
  if (sampling.replications < 2 || sampling.batches < 2)
    throw Error("an interval needs at least 2 replications and 2 batches");
  if (options.cuts < 0 || options.threads < 0)
    throw Error("the numbers of cuts and threads cannot be negative");
  lp::require_gap(options.gap);
  if (!(sampling.precision >= 0 && sampling.precision < kInfinity))
    throw Error("the precision must be finite and not negative");
  const int columns = static_cast<int>(program.first_stage_columns().size());
  if (!options.start.empty()) lp::require_size("the start", options.start.size(), columns);
  for (int j = 0; j < std::ssize(options.start); ++j)
    lp::require_finite("the start's column", j, options.start[j]);
  decomposition::require_weights(options,
                                 static_cast<int>(std::ranges::count(program.row_stages, 1)));
}

Appraisal infeasible(const Program& program, int row, const char* fault) {
  Appraisal result;
  result.status = Status::kInfeasible;
  result.method = Method::kLShaped;
  result.objective = program.core.sense == lp::Sense::kMaximize ? -kInfinity : kInfinity;
  result.lower_bound = result.upper_bound = result.objective;
  result.reason = "the right-hand side of row '" + program.core.row_name(row) + "' " + fault;
  return result;
}

Appraisal solve_closed_form(const Program& program, SimpleRecourse& recourse, Options options) {
  for (int i = 0, row = 0; i < program.core.rows(); ++i) {
    if (program.row_stages[i] > 0 && row++ == recourse.hopeless_row())
      return infeasible(program, i, "takes values that no one plan leaves a recourse for");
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
    lp::Options kernel = options.kernel;
    kernel.limits = deadline.remaining();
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
  result.cuts = by_frank_wolfe ? 0 : recourse.groups();
  result.used_closed_form = true;
  if (by_frank_wolfe && result.status == Status::kLimit &&
      result.iterations < options.limits.iteration_limit && !deadline.has_passed()) {
    result.reason =
        "the Frank–Wolfe method has stalled, as it can at a kink; the bounds hold, and "
        "the method lshaped would close them";
  }
  return result;
}

std::string why_sample(const Program& program) {
  if (program.scenarios() <= kMostExactScenarios) return "the gradient has no closed form";
  if (!program.continuous_factors.empty()) return "the distribution is continuous";
  return text::format_number(program.scenarios(), 3) + " scenarios are too many to solve exactly";
}

}  // namespace

std::string_view to_string(Scheme scheme) {
  constexpr std::array kNames = {"monte-carlo", "latin-hypercube", "antithetic"};
  return kNames.at(static_cast<std::size_t>(scheme));
}

bool needs_appraisal(const Program& program, const Options& options, const Sampling& sampling) {
  return sampling.samples != 0 || options.method == Method::kFrankWolfe ||
         !program.continuous_factors.empty() ||
         (program.stages() == 2 && program.tree.parents.empty() &&
          program.scenarios() > kMostExactScenarios);
}

Appraisal appraise(const Program& program, const Options& options, const Sampling& sampling) {
  if (!needs_appraisal(program, options, sampling)) return {solve(program, options)};
  require_appraisable(program, options, sampling);
  const Sampling sized = with_size(sampling);
  const Program factored = without_tree(program);
  const Deadline deadline(options.limits);
  if (const int row = find_unmet_direction(factored, options); row >= 0) {
    return infeasible(program, row,
                      "has unbounded support, in a direction that recourse cannot follow");
  }

  Options rest = options;
  rest.limits.time_limit = deadline.remaining().time_limit;
  if (sampling.samples == 0) {
    const std::unique_ptr<SimpleRecourse> simple =
        options.method == Method::kExtensive ? nullptr : SimpleRecourse::recognise(factored);
    if (simple) return solve_closed_form(program, *simple, rest);
    if (options.warn) {
      options.warn(why_sample(program) + "; estimating from " + std::to_string(sized.replications) +
                   " samples of " + std::to_string(sized.samples));
    }
  }
  return estimate(factored, rest, sized);
}

Program draw_sample(const Program& program, const Sampling& sampling) {
  validate(program, Accept::kContinuous);
  return draw_replication(without_tree(program), with_size(sampling), 0);
}

}  // namespace lshaped::stochastic
