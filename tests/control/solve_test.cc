#include "lshaped/control/solve.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <cmath>
#include <map>
#include <random>

#include "lshaped/lp/error.h"
#include "lshaped/lp/solve.h"

namespace lshaped::control {
namespace {

using Eigen::MatrixXd;
using Eigen::Vector2d;
using Eigen::VectorXd;
using testing::Contains;
using testing::ElementsAre;

VectorXd one(double value) { return VectorXd::Constant(1, value); }

// Goes as far as it can from rest to rest, with |acceleration| ≤ 1 and a top speed.
Problem double_integrator(int steps, double horizon, double top_speed) {
  Problem problem{.horizon = horizon, .steps = steps, .sense = lp::Sense::kMaximize};
  problem.a = MatrixXd{{0, 1}, {0, 0}};
  problem.b = MatrixXd{{0}, {1}};
  problem.initial_state = Vector2d(0, 0);
  problem.terminal_state = {std::nullopt, 0};
  problem.cost.terminal = Vector2d(1, 0);
  problem.control_bounds = {one(-1), one(1)};
  problem.state_bounds.upper = Vector2d(kInfinity, top_speed);
  return problem;
}

// dq/dt = rate q + u from q = 1, over one unit of time.
Problem scalar(int steps, double rate) {
  Problem problem{.horizon = 1, .steps = steps, .initial_state = one(1)};
  problem.a = MatrixXd{{rate}};
  problem.b = MatrixXd{{1.0}};
  return problem;
}

std::vector<Options> every_method() {
  std::vector<Options> all = {{.method = Method::kExtensive}};
  for (const CutRule rule : {CutRule::kStretch, CutRule::kWorst, CutRule::kSum}) {
    for (const bool coarse : {true, false}) all.push_back({Method::kLShaped, rule, coarse});
  }
  return all;
}

TEST(Control, DoubleIntegratorConvergesToItsClosedForm) {
  // The speed is a trapezium of area v (T − v). Each of its corners is cut by at most Δ²/8.
  const double speed = std::sqrt(2.0);
  for (const int steps : {10, 100, 1000, 10000}) {
    const Result result = solve(double_integrator(steps, 10, speed), {.gap = 1e-9});
    ASSERT_EQ(result.status, Status::kOptimal);
    EXPECT_EQ(result.method, Method::kLShaped);
    const double error = speed * (10 - speed) - result.objective;
    EXPECT_GT(error, 0);
    EXPECT_LE(error, std::pow(10.0 / steps, 2) / 4);
  }
}

TEST(Control, SaysWhereEachLimitIsActive) {
  for (const Options& options : every_method()) {
    const Result result = solve(double_integrator(50, 10, 2), options);
    EXPECT_NEAR(result.objective, 16, 2e-5);
    if (options.cut_rule == CutRule::kSum) continue;  // It only nears the limit.
    EXPECT_THAT(result.active, ElementsAre(Stretch{LimitKind::kControlBound, 0, false, 40, 49},
                                           Stretch{LimitKind::kControlBound, 0, true, 0, 9},
                                           Stretch{LimitKind::kStateBound, 1, true, 10, 40}));
  }
}

TEST(Control, CostatesAreTheRatesOfTheOptimum) {
  // With u = −1, q(1) = e⁻² q(0) − (1 − e⁻²) / 2, and a push at time t is worth e^(2t − 2).
  Problem problem = scalar(100, -2);
  problem.cost.terminal = one(1);
  problem.control_bounds = {one(-1), one(1)};
  for (const Options& options : every_method()) {
    const Result result = solve(problem, options);
    EXPECT_NEAR(result.objective, 1.5 * std::exp(-2) - 0.5, 1e-12);
    for (int k = 0; k <= 100; ++k)
      EXPECT_NEAR(result.costates(0, k), std::exp(0.02 * k - 2), 1e-12);
  }
  // From the speed w, the distance is v T − (v − w)² / 2 − v² / 2.
  Problem moving = double_integrator(1000, 10, 2);
  moving.initial_state = Vector2d(0, 0.505);
  const Result result = solve(moving);
  EXPECT_NEAR(result.costates(0, 0), 1, 1e-9);
  EXPECT_NEAR(result.costates(1, 0), 2 - 0.505, 1e-9);
}

TEST(Control, DiscretizesAsNamed) {
  Problem problem = scalar(4, -30);
  problem.drift = one(3);
  problem.control_bounds = {one(0), one(0)};
  const auto end = [&] { return solve(problem).states(0, 4); };
  EXPECT_NEAR(end(), 0.1 + 0.9 * std::exp(-30), 1e-15);
  problem.discretization = Discretization::kEuler;
  EXPECT_NEAR(end(), 0.1 + 0.9 * std::pow(1 - 7.5, 4), 1e-9);
  problem.discretization = Discretization::kDiscrete;
  problem.horizon = 0;
  problem.a = MatrixXd{{2.0}};
  EXPECT_NEAR(end(), 4 * 16 - 3, 1e-12);
}

TEST(Control, UnstableDynamicsKeepTheirPrecision) {
  // A disturbance grows by e⁶⁰. The cheapest way to stop q = 1 is one push in the first step.
  const int steps = 600;
  Problem problem = scalar(steps, 60);
  problem.cost.control_l1 = one(1);
  problem.terminal_state = {0};
  const double growth = std::exp(0.1);
  for (const bool coarse : {true, false}) {
    const Result result = solve(problem, {.method = Method::kLShaped, .coarse_grid = coarse});
    ASSERT_EQ(result.status, Status::kOptimal);
    EXPECT_NEAR(result.objective, 0.1 * growth / (growth - 1), 1e-7);
    for (int k = 0; k < steps; ++k) {
      EXPECT_NEAR(result.states(0, k + 1),
                  growth * result.states(0, k) + (growth - 1) / 60 * result.controls(0, k), 1e-9);
    }
  }
}

TEST(Control, ACoarseGridSuppliesALongRiddenLimit) {
  const Result result = solve(double_integrator(8000, 10, 2));
  EXPECT_NEAR(result.objective, 16, 1e-6);
  EXPECT_LT(result.pivots, 480);  // A tenth of the steps on the limit.
}

TEST(Control, AConflictNamesItsLimitsAndTimes) {
  // The speed at time 3 is at most 3, but is to be 3.5. The limit at time 8 plays no part.
  Problem problem = double_integrator(100, 10, kInfinity);
  std::vector<double> least(100, -kInfinity);
  least[29] = 3.5;
  least[79] = -50;
  problem.state_constraints = {{.row = Vector2d(0, 1), .lower = least}};
  for (const Options& options : every_method()) {
    const Result result = solve(problem, options);
    EXPECT_EQ(result.status, Status::kInfeasible);
    EXPECT_EQ(result.states.size(), 0);
    EXPECT_THAT(result.conflict,
                ElementsAre(Stretch{LimitKind::kControlBound, 0, true, 0, 29},
                            Stretch{LimitKind::kStateConstraint, 0, false, 30, 30}));
  }
}

TEST(Control, ARayIsCutOffOnlyByALimit) {
  Problem problem = double_integrator(60, 6, 2);
  problem.control_bounds = {};
  for (const Options& options : every_method())
    EXPECT_NEAR(solve(problem, options).objective, 2 * (6 - 0.1), 2e-5);
  problem.state_bounds = {};
  for (const Options& options : every_method())
    EXPECT_EQ(solve(problem, options).status, Status::kUnbounded);
}

TEST(Control, ProvesAnOptimumWhoseCostatesCancel) {
  // A free control makes the costate of the speed zero, but for rounding.
  Problem problem = double_integrator(1558, 9.13, 2.6);
  problem.discretization = Discretization::kEuler;
  problem.control_bounds = {};
  const Result result = solve(problem, {.method = Method::kLShaped});
  EXPECT_EQ(result.status, Status::kOptimal);
  EXPECT_NEAR(result.objective, 2.6 * 9.13 * 1557 / 1558, 1e-6);
}

TEST(Control, StopsAtALimitWithValidBounds) {
  Options options{.coarse_grid = false, .limits = {.iteration_limit = 3}};
  std::vector<double> uppers;
  options.on_progress = [&](const auto& progress) { uppers.push_back(progress.upper_bound); };
  const Result result = solve(double_integrator(200, 10, 2), options);
  EXPECT_EQ(result.status, Status::kLimit);
  EXPECT_LE(result.lower_bound, 16);
  EXPECT_GE(result.upper_bound, 16);
  ASSERT_EQ(uppers.size(), 3);
  EXPECT_NEAR(uppers[0], 25, 1e-9);  // Without the speed limit, T² / 4.
}

TEST(Control, ANewInitialStateIsSolvedWarm) {
  for (const Method method : {Method::kLShaped, Method::kExtensive}) {
    Solver solver(double_integrator(200, 10, 2), {.method = method});
    const std::int64_t cold_pivots = solver.solve().pivots;
    solver.set_initial_state(Vector2d(1, 0.1));
    const Result warm = solver.solve();
    EXPECT_NEAR(warm.objective, 1 + 18 - 1.9 * 1.9 / 2, 1e-6);
    EXPECT_LT(warm.pivots, cold_pivots / 2);

    solver.set_initial_state(Vector2d(0, 5));
    EXPECT_THAT(solver.solve().conflict, Contains(testing::Field(&Stretch::is_upper, false)));
    solver.set_initial_state(Vector2d(0, 0));
    EXPECT_THROW(solver.set_initial_state(one(0)), Error);
    EXPECT_THROW(solver.set_initial_state(Vector2d(1, std::nan(""))), Error);
    EXPECT_NEAR(solver.solve().objective, 16, 1e-6);
  }
}

TEST(Control, RefusesMatricesThatDoNotFit) {
  Problem problem = double_integrator(10, 10, 2);
  problem.drift = std::vector<VectorXd>(3, Vector2d(0, 0));
  EXPECT_THAT([&] { solve(problem); },
              testing::ThrowsMessage<Error>(testing::StartsWith("drift: expected 10 values")));
  EXPECT_THROW(solve(Problem{}), Error);
  EXPECT_THROW(solve(scalar(1, 1e4)), Error);
}

// Discrete systems with every feature, each constant or varying in time.
class RandomProblems {
 public:
  explicit RandomProblems(int seed) : random_(seed) {}

  Problem make(int most_steps) {
    steps_ = 1 + static_cast<int>(random_() % most_steps);
    const int n = 1 + static_cast<int>(random_() % 3);
    const int m = 1 + static_cast<int>(random_() % 2);
    Problem problem{.steps = steps_, .discretization = Discretization::kDiscrete};
    const MatrixXd a = MatrixXd::Identity(n, n) + matrix(n, n, 0, 0.05);
    problem.a = list<MatrixXd>([&]() -> MatrixXd { return a + matrix(n, n, 0, 0.01); });
    problem.b = list<MatrixXd>([&] { return matrix(n, m, 0, 0.3); });
    problem.initial_state = matrix(n, 1, 0, 1);
    problem.drift = vectors(n, 0, 0.02);
    for (int i = 0; i < n; ++i)
      problem.terminal_state.push_back(flip() ? std::optional(0.1) : std::nullopt);
    const bool maximizing = flip();
    problem.sense = maximizing ? lp::Sense::kMaximize : lp::Sense::kMinimize;
    problem.cost = {matrix(n, 1, 0, 1), vectors(m, 0, 1), vectors(m, maximizing ? -1 : 1, 1),
                    vectors(n, 0, 1)};
    problem.control_bounds = {vectors(m, -1, 0.5), vectors(m, 1, 0.5)};
    problem.state_bounds = {vectors(n, -1.5, 0.2), vectors(n, 1.5, 0.2)};
    if (flip()) problem.control_constraints = {constraint(m)};
    if (flip()) problem.state_constraints = {constraint(n)};
    return problem;
  }

 private:
  bool flip() { return random_() % 2 == 0; }
  double number(double middle, double spread) { return middle + spread * (random_() / 0x1p31 - 1); }

  MatrixXd matrix(int rows, int columns, double middle, double spread) {
    MatrixXd values(rows, columns);
    for (int k = 0; k < values.size(); ++k) values(k) = number(middle, spread);
    return values;
  }

  template <typename T>
  PerStep<T> list(const std::function<T()>& make_one) {
    std::vector<T> values(flip() ? 1 : steps_);
    std::ranges::generate(values, make_one);
    return values;
  }

  PerStep<VectorXd> vectors(int size, double middle, double spread) {
    if (random_() % 4 == 0) return {};
    return list<VectorXd>([&] { return matrix(size, 1, middle, spread); });
  }

  Constraint constraint(int size) {
    return {list<VectorXd>([&] { return matrix(size, 1, 0, 1); }),
            list<double>([&] { return number(-1, 0.2); }),
            list<double>([&] { return number(1, 0.2); })};
  }

  std::mt19937 random_;
  int steps_ = 0;
};

// The objective of a result's trajectory, from the problem's own data, which it must satisfy.
double audit(const Problem& problem, const Result& result) {
  const auto expect_within = [](const VectorXd& v, int k, const Bounds& bounds,
                                const std::vector<Constraint>& constraints) {
    const double tolerance = 1e-7 * 1.7;  // No bound is larger.
    EXPECT_TRUE(bounds.lower.empty() || (bounds.lower[k] - v).maxCoeff() <= tolerance);
    EXPECT_TRUE(bounds.upper.empty() || (v - bounds.upper[k]).maxCoeff() <= tolerance);
    for (const Constraint& limit : constraints) {
      EXPECT_GE(limit.row[k].dot(v), limit.lower[k] - tolerance);
      EXPECT_LE(limit.row[k].dot(v), limit.upper[k] + tolerance);
    }
  };
  const auto priced = [](const PerStep<VectorXd>& cost, int k, const VectorXd& v) {
    return cost.empty() ? 0 : cost[k].dot(v);
  };
  EXPECT_EQ(result.states.col(0), problem.initial_state);
  double objective = problem.cost.terminal.dot(result.states.col(problem.steps));
  for (int k = 0; k < problem.steps; ++k) {
    const VectorXd q = result.states.col(k);
    const VectorXd u = result.controls.col(k);
    VectorXd next = problem.a[k].lazyProduct(q) + problem.b[k].lazyProduct(u);
    if (!problem.drift.empty()) next += problem.drift[k];
    EXPECT_LE((next - result.states.col(k + 1)).norm(), 1e-7 * std::max(1.0, next.norm()));
    expect_within(u, k, problem.control_bounds, problem.control_constraints);
    expect_within(next, k, problem.state_bounds, problem.state_constraints);
    objective += priced(problem.cost.state, k, q) + priced(problem.cost.control, k, u) +
                 priced(problem.cost.control_l1, k, u.cwiseAbs());
  }
  for (int i = 0; i < problem.states(); ++i) {
    const double end = result.states(i, problem.steps);
    EXPECT_NEAR(end, problem.terminal_state[i].value_or(end), 1e-7);
  }
  return objective;
}

TEST(Control, EveryMethodAgreesWithTheFullLpOnRandomProblems) {
  std::map<Status, int> seen;
  for (int seed = 0; seed < 120; ++seed) {
    SCOPED_TRACE(seed);
    const Problem problem = RandomProblems(seed).make(seed % 2 == 0 ? 12 : 130);
    const lp::Solution expected = lp::solve(extensive_form(problem));
    ++seen[expected.status];
    for (const Options& options : every_method()) {
      if (options.cut_rule == CutRule::kSum && problem.steps > 12) continue;  // It is slow.
      const Result result = solve(problem, options);
      ASSERT_EQ(result.status, expected.status) << to_string(options.method);
      if (result.status != Status::kOptimal) continue;
      const double gap = 1e-6 * std::max(1.0, std::abs(expected.objective));
      EXPECT_NEAR(result.objective, expected.objective, gap);
      EXPECT_NEAR(audit(problem, result), expected.objective, gap);
      EXPECT_LE(result.upper_bound - result.lower_bound, gap);
    }
  }
  EXPECT_GT(seen[Status::kOptimal], 40);
  EXPECT_GT(seen[Status::kInfeasible], 5);
  EXPECT_GT(seen[Status::kUnbounded], 0);
}

}  // namespace
}  // namespace lshaped::control
