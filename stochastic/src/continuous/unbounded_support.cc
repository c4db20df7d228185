#include "stochastic/src/continuous/methods.h"

#include <algorithm>
#include <cmath>

#include "lshaped/decomposition/internal/subproblem.h"
#include "stochastic/src/continuous/law.h"
#include "stochastic/src/program/editable_core.h"
#include "stochastic/src/program/shape.h"
#include "stochastic/src/recourse/screen.h"
#include "stochastic/src/sampling/draw.h"
#include "stochastic/src/two_stage/two_stage.h"

namespace lshaped::stochastic {
namespace {

// The shift of the later stages' `rows` as a variable grows, with 1 as its largest magnitude.
// Empty if there is none, or if the variable also moves T, W or a bound, which might make up for
// it.
std::vector<lp::Entry> direction_of(const Program& program, std::span<const int> rows,
                                    const ContinuousFactor& factor, int variable) {
  using enum Location::Kind;
  std::vector<lp::Entry> direction;
  double length = 0;
  for (const auto [i, loading] : factor.loadings.column(variable)) {
    const Location& location = program.locations[factor.locations[i]];
    if (loading == 0 || location.kind == kCost || location.kind == kConstant) continue;
    if (location.kind != kRhsShift) return {};
    const auto row = std::ranges::lower_bound(rows, location.row) - rows.begin();
    direction.push_back({static_cast<int>(row), loading});
    length = std::max(length, std::abs(loading));
  }
  for (lp::Entry& step : direction) step.value /= length;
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

// The stages from `first` on as one second stage, with the numbers of a scenario, since the core's
// need not be possible ones.
TwoStage later_stages(const Program& program, int first) {
  const Program path = draw_for(Purpose::kMeans, 0, program, {.samples = 1});
  EditableCore scenario(program.core, program.locations);
  scenario.set(path.factors.front().outcomes.values.column(0));
  Program merged = in_two_stages(program, first);
  scenario.copy_to(merged.core);
  return arrange(merged);
}

int test_stage(const Job& job, int stage) {
  const Program& program = job.program;
  const std::vector<int> rows = in_stages(program.row_stages, stage, program.stages());
  const TwoStage merged = later_stages(program, stage);
  const std::vector<Slack> slack = slack_of_rows(merged);
  const auto is_absorbed = [&](const lp::Entry& step) {
    return step.value > 0 ? slack[step.index].up : slack[step.index].down;
  };
  decomposition::Subproblem later(merged.stages.second, {.kernel = job.options.kernel}, job.run);
  for (const ContinuousFactor& factor : program.continuous_factors) {
    if (factor.stage != stage || factor.sampler) continue;
    for (int k = 0; k < std::ssize(factor.laws); ++k) {
      const Extent support = support_of(factor.laws[k]);
      std::vector<lp::Entry> direction = direction_of(program, rows, factor, k);
      for (const double end : {support.greatest, support.least}) {
        if (std::isinf(end) && !std::ranges::all_of(direction, is_absorbed)) {
          if (job.run.has_expired()) return -1;
          std::vector<double> dense(rows.size(), 0.0);
          for (const auto [i, step] : direction) dense[i] = step;
          if (const int row = most_violated_row(later, dense); row >= 0) return rows[row];
        }
        for (lp::Entry& step : direction) step.value = -step.value;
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
    if (job.run.has_expired()) break;
  }
  return -1;
}

}  // namespace lshaped::stochastic
