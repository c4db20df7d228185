#include <algorithm>
#include <array>
#include <string>

#include "decomposition/src/subproblem.h"
#include "lp/src/deadline.h"
#include "lp/src/requirements.h"
#include "lp/src/text/number.h"
#include "stochastic/src/continuous/closed_form.h"
#include "stochastic/src/continuous/unbounded_support.h"
#include "stochastic/src/nested/nested.h"
#include "stochastic/src/plain_method.h"
#include "stochastic/src/sampling/draw.h"
#include "stochastic/src/sampling/estimate.h"
#include "stochastic/src/sampling/requirements.h"

namespace lshaped::stochastic {
namespace {

constexpr double kMostExactScenarios = 1e7;

void require_appraisable(const Program& program, const Options& options, const Sampling& sampling) {
  require_samplable(program, options, sampling);
  const Method method = options.method;
  if (!program.core.integer_columns.empty()) require_plain_method(method, "integer columns");
  const bool takes_any_stages =
      method == Method::kAuto || method == Method::kExtensive || method == Method::kNested;
  if (!takes_any_stages && method != Method::kFrankWolfe)
    require_plain_method(method, "samples or continuous distributions");
  if (!takes_any_stages && program.stages() > 2) {
    throw Error("the method " + std::string(to_string(method)) +
                " needs two stages, and this program has " + std::to_string(program.stages()));
  }
  const int columns = static_cast<int>(program.first_stage_columns().size());
  if (!options.start.empty()) lp::require_size("the start", options.start.size(), columns);
  for (int j = 0; j < std::ssize(options.start); ++j)
    lp::require_finite("the start's column", j, options.start[j]);
  decomposition::require_weights(
      options, static_cast<int>(std::ranges::count(program.row_stages, program.stages() - 1)));
}

// A listed tree is as large as its file, and is always left to solve().
bool is_too_large(const Program& program) {
  return program.tree.parents.empty() && (program.scenarios() > kMostExactScenarios ||
                                          (program.stages() > 2 && !fits_nested(program)));
}

std::string why_sample(const Program& program) {
  if (!is_too_large(program)) return "the gradient has no closed form";
  if (!program.continuous_factors.empty()) return "the distribution is continuous";
  return text::format_number(program.scenarios(), 3) + " scenarios are too many to solve exactly";
}

}  // namespace

std::string_view to_string(Scheme scheme) {
  constexpr std::array kNames = {"monte-carlo", "latin-hypercube", "antithetic"};
  return kNames.at(static_cast<std::size_t>(scheme));
}

bool needs_appraisal(const Program& program, const Options& options, const Sampling& sampling) {
  if (sampling.samples != 0 || options.method == Method::kFrankWolfe) return true;
  if (program.stages() > 2) validate(program, Accept::kContinuous);  // Its shape is read.
  return is_too_large(program);
}

Appraisal appraise(const Program& program, const Options& options, const Sampling& sampling) {
  if (!needs_appraisal(program, options, sampling)) return {solve(program, options)};
  require_appraisable(program, options, sampling);
  const Sampling sized = with_size(sampling);
  const Program factored = without_tree(program);
  const Deadline deadline(options.limits);
  if (const int row = find_unmet_direction(factored, options); row >= 0) {
    return infeasible_row(program, row,
                          "has unbounded support, in a direction that recourse cannot follow");
  }

  Options rest = options;
  rest.limits.time_limit = deadline.remaining().time_limit;
  if (sampling.samples == 0) {
    if (options.method != Method::kExtensive && options.method != Method::kNested) {
      if (std::optional<Appraisal> exact = solve_closed_form(factored, rest))
        return *std::move(exact);
    }
    if (options.warn) {
      options.warn(why_sample(program) + "; estimating from " + std::to_string(sized.replications) +
                   " samples of " + std::to_string(sized.samples));
    }
  }
  Appraisal estimated = estimate(factored, rest, sized);
  if (estimated.status != Status::kUnbounded) return estimated;
  // Simple recourse has the same rays in every sample, and its closed form decides feasibility.
  const Options plain{{.limits = deadline.remaining(), .kernel = options.kernel}};
  if (std::optional<Appraisal> exact = solve_closed_form(factored, plain)) return *std::move(exact);
  throw Error(estimated.reason);
}

Program draw_sample(const Program& program, const Sampling& sampling) {
  validate(program, Accept::kContinuous);
  return draw_for(Purpose::kReplication, 0, without_tree(program), with_size(sampling));
}

}  // namespace lshaped::stochastic
