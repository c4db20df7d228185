#include "stochastic/src/prepare/prepared.h"

#include "lshaped/decomposition/internal/prepared.h"
#include "stochastic/src/program/shape.h"
#include "stochastic/src/solve/job.h"

namespace lshaped::stochastic {
namespace {

// A run goes on in the units that its checkpoint is in.
lp::Units choose_units(const Program& program, const Options& options) {
  if (options.kernel.scaling && !Checkpoint::is_in_own_units(options.checkpoint, program))
    return fitted_units(program);
  return {.objective = lp::objective_unit(program.core.sense)};
}

}  // namespace

Prepared::Prepared(const Program& program, const Options& options)
    : units_(choose_units(program, options)),
      plan_units_(plan_units(program, units_)),
      converted_(units_.are_own() ? std::nullopt : std::optional(convert(program, units_))),
      job_{converted_ ? *converted_ : program, options,
           decomposition::in_units(start_run(options), units_)} {
  std::vector<double> last_rows;
  for (const int i : in_stages(program.row_stages, program.stages() - 1, program.stages()))
    last_rows.push_back(units_.of(program.core.columns() + i));
  decomposition::prepare(job_.options, plan_units_, last_rows);
  for (std::vector<double>& tender : job_.options.tenders) lp::divide(tender, last_rows);
  job_.options.warn = nullptr;
  if (!options.checkpoint.empty()) job_.checkpoint = &checkpoint_.emplace(program, units_, options);
}

std::vector<double> Prepared::convert_plan(std::span<const double> plan) const {
  std::vector<double> converted(plan.begin(), plan.end());
  lp::divide(converted, plan_units_);
  return converted;
}

void Prepared::restore(Result& result) const {
  restore_plan(result.solution);
  units_.restore_objectives(result);
  result.iterations = job_.run.iterations();
  result.pivots = job_.run.pivots();
}

}  // namespace lshaped::stochastic
