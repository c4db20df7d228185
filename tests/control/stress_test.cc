#include "tests/support/stress.h"
#include "bench/support/disguised_control.h"
#include "lshaped/control/solve.h"

namespace lshaped::control {
namespace {

using Eigen::MatrixXd;
using Eigen::VectorXd;
using testing::Dice;

Problem small_problem(Dice& dice) {
  const int n = dice.between(1, 4);
  const int m = dice.between(1, 2);
  const auto draw = [&](int rows, int columns) {
    MatrixXd matrix(rows, columns);
    for (double& entry : matrix.reshaped()) entry = dice.percent(60) ? dice.nonzero(4) / 4 : 0;
    return matrix;
  };
  const auto bounds = [&](const VectorXd& inside) {
    VectorXd lower = inside;
    VectorXd upper = inside;
    for (int j = 0; j < inside.size(); ++j) {
      lower[j] -= dice.percent(70) ? dice.between(1, 4) / 2.0 : kInfinity;
      upper[j] += dice.percent(70) ? dice.between(1, 4) / 2.0 : kInfinity;
    }
    return Bounds{lower, upper};
  };
  Problem problem{.horizon = 2, .steps = dice.between(3, 30), .initial_state = draw(n, 1)};
  if (dice.percent(50)) problem.discretization = Discretization::kEuler;
  problem.a = draw(n, n);
  problem.b = draw(n, m);
  if (dice.percent(30)) problem.drift = draw(n, 1);
  problem.terminal_state.resize(n);
  if (dice.percent(50)) problem.terminal_state[0] = dice.between(-1, 1);
  problem.cost = {draw(n, 1), draw(m, 1), draw(m, 1).cwiseAbs(), draw(n, 1)};
  problem.control_bounds = bounds(VectorXd::Zero(m));
  problem.state_bounds = bounds(problem.initial_state);
  if (dice.percent(50)) problem.state_constraints.push_back({.row = draw(n, 1), .upper = 1.0});
  if (dice.percent(30)) problem.control_constraints.push_back({.row = draw(m, 1), .lower = -0.5});
  return problem;
}

TEST(Stress, DisguisedControlProblemsKeepTheirOutcomes) {
  testing::expect_same_outcomes(
      100, small_problem,
      [](const Problem& problem) { return solve(problem, {.method = Method::kExtensive}); },
      [](const Problem& problem, Dice& dice) {
        return solve(problem, {.method = dice.percent(70) ? Method::kLShaped : Method::kExtensive});
      });
}

TEST(Stress, AFarBoundHoldsWhereItMatters) {
  Problem problem{.horizon = 1, .steps = 4, .initial_state = VectorXd::Zero(1)};
  problem.a = MatrixXd::Zero(1, 1);
  problem.b = MatrixXd::Ones(1, 1);
  problem.cost.terminal = VectorXd::Ones(1);
  problem.control_bounds.lower = VectorXd::Constant(1, -4e9);
  EXPECT_NEAR(solve(problem).objective, -4e9, 1);
  problem.state_bounds.lower = VectorXd::Constant(1, -2e9);
  EXPECT_NEAR(solve(problem).objective, -2e9, 1);
}

}  // namespace
}  // namespace lshaped::control
