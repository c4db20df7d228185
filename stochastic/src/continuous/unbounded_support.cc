#include "stochastic/src/continuous/methods.h"

#include <algorithm>
#include <cmath>

#include "lshaped/decomposition/internal/subproblem.h"
#include "stochastic/src/continuous/law.h"
#include "stochastic/src/program/editable_core.h"
#include "stochastic/src/program/shape.h"
#include "stochastic/src/sampling/draw.h"
#include "stochastic/src/two_stage/two_stage.h"

namespace lshaped::stochastic {
namespace {

// The shift of the later stages' `rows` as a variable grows, with 1 as its largest magnitude.
// Empty if there is none, or if the variable also moves T, W or a bound, which might make up for
// it.
std::vector<double> direction_of(const Program& program, std::span<const int> rows,
                                 const ContinuousFactor& factor, int variable) {
  using enum Location::Kind;
  std::vector<double> direction(rows.size(), 0.0);
  double length = 0;
  for (const auto [i, loading] : factor.loadings.column(variable)) {
    const Location& location = program.locations[factor.locations[i]];
    if (loading == 0 || location.kind == kCost || location.kind == kConstant) continue;
    if (location.kind != kRhsShift) return {};
    direction[std::ranges::lower_bound(rows, location.row) - rows.begin()] = loading;
    length = std::max(length, std::abs(loading));
  }
  if (length == 0) return {};
  for (double& step : direction) step /= length;
  return direction;
}

// The Phase I multipliers of an infeasible direction say how much each row adds to the violation.
int most_violated_row(decomposition::Subproblem& second, std::span<const double> direction) {
  const decomposition::Support& proof = second.solve_ray(direction);
  int worst = -1;
  double most = 0;
  for (int i = 0; proof.status == Status::kInfeasible && i < std::ssize(direction); ++i) {
    if (proof.duals[i] * direction[i] <= most) continue;
    most = proof.duals[i] * direction[i];
    worst = i;
  }
  return worst;
}

// The stages from `first` on as one LP, with the numbers of a scenario, since the core's need not
// be possible ones.
lp::Model later_stages(const Program& program, int first) {
  const Program path = draw_for(Purpose::kMeans, 0, program, {.samples = 1});
  EditableCore scenario(program.core, program.locations);
  scenario.set(path.factors.front().outcomes.values.column(0));
  Program merged = in_two_stages(program, first);
  scenario.copy_to(merged.core);
  return arrange(merged).stages.second;
}

int test_stage(const Job& job, int stage) {
  const Program& program = job.program;
  const std::vector<int> rows = in_stages(program.row_stages, stage, program.stages());
  decomposition::Subproblem later(later_stages(program, stage), {.kernel = job.options.kernel},
                                  job.run);
  for (const ContinuousFactor& factor : program.continuous_factors) {
    if (factor.stage != stage || factor.sampler) continue;
    for (int k = 0; k < std::ssize(factor.laws); ++k) {
      const Extent support = support_of(factor.laws[k]);
      std::vector<double> direction = direction_of(program, rows, factor, k);
      for (const double end : {support.greatest, support.least}) {
        if (std::isinf(end) && !direction.empty()) {
          if (const int row = most_violated_row(later, direction); row >= 0) return rows[row];
        }
        for (double& step : direction) step = -step;
      }
    }
  }
  return -1;
}

}  // namespace

int find_unmet_direction(const Job& job) {
  const Program& program = job.program;
  for (int stage = 1; stage < program.stages(); ++stage) {
    if (std::ranges::count(program.continuous_factors, stage, &ContinuousFactor::stage) == 0)
      continue;
    if (const int row = test_stage(job, stage); row >= 0) return row;
  }
  return -1;
}

}  // namespace lshaped::stochastic
