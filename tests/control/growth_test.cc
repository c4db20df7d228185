// The long steps of large problems stop.

#include <gtest/gtest.h>

#include <atomic>

#include "lshaped/control/solve.h"

namespace lshaped::control {
namespace {

using Eigen::MatrixXd;
using Eigen::VectorXd;

// Each state decays at the rate 1, and is fed by one control of at most 1.
Problem decaying(int states, int steps) {
  Problem problem{.horizon = 1, .steps = steps, .sense = lp::Sense::kMaximize};
  problem.discretization = Discretization::kZeroOrderHold;
  problem.a = MatrixXd(-MatrixXd::Identity(states, states));
  problem.b = MatrixXd(MatrixXd::Ones(states, 1));
  problem.initial_state = VectorXd::Zero(states);
  problem.cost.terminal = VectorXd::Ones(states);
  problem.control_bounds = {VectorXd(VectorXd::Zero(1)), VectorXd(VectorXd::Ones(1))};
  return problem;
}

TEST(Growth, AnInterruptEndsTheDiscretization) {
  const std::atomic<bool> raised = true;
  const Result result = solve(decaying(1500, 100), {.limits = {.interrupt = &raised}});
  EXPECT_EQ(result.status, Status::kLimit);
  EXPECT_EQ(result.objective, -kInfinity);
  EXPECT_EQ(result.lower_bound, -kInfinity);
  EXPECT_EQ(result.upper_bound, kInfinity);
}

TEST(Growth, ASolverThatWasStoppedOnACoarseGridSolvesLater) {
  std::atomic<bool> raised = false;
  bool raises = true;
  Options options{.limits = {.interrupt = &raised}};
  options.on_progress = [&](const auto&) { raised = raises; };
  Solver solver(decaying(2, 5000), options);
  const Result stopped = solver.solve();
  EXPECT_EQ(stopped.status, Status::kLimit);
  EXPECT_EQ(stopped.iterations, 1);
  raised = raises = false;
  EXPECT_NEAR(solver.solve().objective, 2 * (1 - std::exp(-1)), 1e-6);
}

}  // namespace
}  // namespace lshaped::control
