#include "stochastic/src/continuous/unbounded_support.h"

#include <algorithm>
#include <cmath>

#include "stochastic/src/continuous/law.h"
#include "stochastic/src/recourse/scenario_lp.h"
#include "stochastic/src/sampling/draw.h"

namespace lshaped::stochastic {
namespace {

// The shift of the second stage's `rows` as a variable grows, with 1 as its largest magnitude.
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
int blame(decomposition::Subproblem& second, std::span<const double> direction) {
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

}  // namespace

int find_unmet_direction(const Program& program, const Options& options) {
  if (program.continuous_factors.empty()) return -1;
  std::vector<int> rows;
  for (int i = 0; i < program.core.rows(); ++i) {
    if (program.row_stages[i] > 0) rows.push_back(i);
  }
  // The core's W need not be a possible one, so this takes that of a scenario.
  const TwoStage problem = arrange(draw(program, 1, Scheme::kMonteCarlo, Stream(0)));
  const Pass pass{.shift = std::vector<double>(rows.size()), .limits = options.limits};
  ScenarioLp second(problem, options, 0);
  Scenario scenario;
  start(problem, whole_box(problem), scenario);
  second.begin(pass);
  second.load(scenario);

  for (const ContinuousFactor& factor : program.continuous_factors) {
    for (int k = 0; !factor.sampler && k < std::ssize(factor.laws); ++k) {
      const Extent support = support_of(factor.laws[k]);
      std::vector<double> direction = direction_of(program, rows, factor, k);
      for (const double end : {support.greatest, support.least}) {
        if (std::isinf(end) && !direction.empty()) {
          if (const int row = blame(second.subproblem(), direction); row >= 0) return rows[row];
        }
        for (double& step : direction) step = -step;
      }
    }
  }
  return -1;
}

}  // namespace lshaped::stochastic
