#pragma once

#include <vector>

#include "bench/support/disguise.h"
#include "lshaped/control/internal/units.h"

namespace lshaped::bench {

// Changes the units of the states, the controls and the constraints, by a common factor of up to
// 10^±(1.5 decades) and by one of their own. Shuffling only repeats a constraint.
inline control::Problem disguised(control::Problem problem, const Style& style, Random& random) {
  using Eigen::VectorXd;
  const double common = draw_factor(random, 3 * style.decades / 2);
  const auto draw = [&](std::size_t count) {
    VectorXd units(count);
    for (double& unit : units) unit = common * draw_factor(random, style.decades);
    return units;
  };
  for (auto* constraints : {&problem.state_constraints, &problem.control_constraints}) {
    if (style.shuffles && !constraints->empty()) constraints->push_back(constraints->front());
  }
  const control::Units units{draw(problem.states()), draw(problem.controls()),
                             draw(problem.state_constraints.size()),
                             draw(problem.control_constraints.size())};
  problem = in_units(std::move(problem), units);
  if (style.bounds == 0) return problem;

  const double huge = draw_huge(random, style);
  const auto limit = [&](control::PerStep<VectorXd>& side, const VectorXd& own, double sign) {
    std::vector<VectorXd> list(std::max(side.size(), 1));
    for (int k = 0; VectorXd & bounds : list) {
      bounds = side.empty() ? VectorXd::Constant(own.size(), sign * kInfinity) : side[k++];
      for (int j = 0; j < own.size(); ++j) {
        const double far = huge * std::max(1.0, 1 / own[j]);
        if (std::isinf(bounds[j]) && far < 1e30) bounds[j] = sign * far;
      }
    }
    side = list.size() == 1 ? control::PerStep<VectorXd>(list[0]) : list;
  };
  limit(problem.state_bounds.lower, units.states, -1);
  limit(problem.state_bounds.upper, units.states, 1);
  limit(problem.control_bounds.lower, units.controls, -1);
  limit(problem.control_bounds.upper, units.controls, 1);
  return problem;
}

}  // namespace lshaped::bench
