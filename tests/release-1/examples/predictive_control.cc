// Model predictive control of a cart that gusts push about. At each tick the plan is solved again
// from the measured state, warm, and only its first control is applied.

#include <cmath>
#include <cstdio>

#include "lshaped/control/solve.h"

namespace {

namespace control = lshaped::control;
using lshaped::kInfinity;

constexpr int kTicks = 150;
constexpr double kTick = 0.1;
constexpr double kTopSpeed = 2;
constexpr double kStrongestGust = 0.005;  // The change in speed over one tick.

// The state is the position and the speed. The cart is to get near 0 soon, and never to pass it.
control::Problem cart() {
  control::Problem problem{.horizon = 12, .steps = 120};
  problem.a = Eigen::MatrixXd{{0, 1}, {0, 0}};
  problem.b = Eigen::MatrixXd{{0}, {1}};
  problem.initial_state = Eigen::Vector2d(-15, 0);
  problem.terminal_state = {std::nullopt, 0};
  problem.cost.state = Eigen::Vector2d(-1, 0);
  problem.cost.control_l1 = Eigen::VectorXd::Constant(1, 0.5);
  problem.control_bounds = {Eigen::VectorXd::Constant(1, -1), Eigen::VectorXd::Constant(1, 1)};
  problem.state_bounds.upper = Eigen::Vector2d(kInfinity, kTopSpeed);

  // A plan keeps further from 0 the further it looks ahead, which leaves room for the gusts.
  std::vector<double> margins(problem.steps);
  for (int k = 0; k < problem.steps; ++k) margins[k] = -0.012 * k;
  problem.state_constraints = {{.row = Eigen::Vector2d(1, 0), .upper = margins}};
  return problem;
}

}  // namespace

int main() {
  control::Problem problem = cart();
  control::Solver solver(problem);
  Eigen::VectorXd state = problem.initial_state;
  double warm_pivots = 0;
  double cold_pivots = 0;

  std::printf("time  position  speed  force\n");
  for (int tick = 0; tick < kTicks; ++tick) {
    solver.set_initial_state(state);
    const control::Result plan = solver.solve();
    if (plan.status != lshaped::Status::kOptimal) return 1;

    // Only for comparison.
    problem.initial_state = state;
    const control::Result cold = control::solve(problem);
    if (!(std::abs(plan.objective - cold.objective) <= 2e-6 * std::abs(cold.objective))) return 1;
    warm_pivots += plan.pivots;
    cold_pivots += cold.pivots;

    if (tick % 10 == 0)
      std::printf("%4.0f %9.3f %6.2f %6.2f\n", tick * kTick, state[0], state[1],
                  plan.controls(0, 0));
    state = plan.states.col(1);
    state[1] += kStrongestGust * std::sin(tick);
  }
  std::printf("pivots per tick: %.1f warm, %.1f cold\n", warm_pivots / kTicks,
              cold_pivots / kTicks);
  return state[0] > -0.1 && state[0] <= 1e-6 ? 0 : 1;
}
