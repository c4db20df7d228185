#include "control/src/system/system.h"

#include <limits>
#include <string>

#include "lshaped/control/problem.h"
#include "lshaped/lp/error.h"

namespace lshaped::control {
namespace {

using Eigen::MatrixXd;
using Eigen::VectorXd;

// Enough for full precision where the norm is at most 1/2.
constexpr int kTaylorTerms = 16;

// One step is q ← transition q + gain (B u + drift).
struct Flow {
  MatrixXd transition;
  MatrixXd gain;
};

// A large product is made some columns at a time, so that it can stop.
MatrixXd product(const MatrixXd& x, const MatrixXd& y, StopCheck& stop) {
  constexpr Eigen::Index kMostOperations = 1 << 28;
  const Eigen::Index block = std::max<Eigen::Index>(8, kMostOperations / (1 + x.size()));
  MatrixXd result(x.rows(), y.cols());
  for (Eigen::Index first = 0; first < y.cols(); first += block) {
    const Eigen::Index columns = std::min(block, y.cols() - first);
    stop.count(x.size() * columns);
    result.middleCols(first, columns).noalias() = x * y.middleCols(first, columns);
  }
  return result;
}

// exp(AΔ) and its integral, by scaling and squaring.
Flow exact_flow(const MatrixXd& a, double length, StopCheck& stop) {
  int halvings = 0;
  std::frexp(2 * length * a.cwiseAbs().rowwise().sum().maxCoeff(), &halvings);
  halvings = std::max(halvings, 0);
  const double h = std::ldexp(length, -halvings);
  const MatrixXd identity = MatrixXd::Identity(a.rows(), a.cols());

  // Keeping exp(Ah) − I apart from I preserves the slow modes of a stiff system.
  const auto times = [&](const MatrixXd& x, const MatrixXd& y) { return product(x, y, stop); };
  MatrixXd series = identity;
  for (int k = kTaylorTerms; k > 1; --k) series = identity + h / k * times(a, series);
  MatrixXd gain = h * series;
  MatrixXd change = times(a, gain);
  for (int k = 0; k < halvings; ++k) {
    gain = 2 * gain + times(change, gain);
    change = 2 * change + times(change, change);
  }
  return {identity + change, gain};
}

Flow flow_of(const Problem& problem, int step, StopCheck& stop) {
  const MatrixXd& a = problem.a[step];
  stop.count(a.size());
  const MatrixXd identity = MatrixXd::Identity(a.rows(), a.cols());
  const double length = problem.step_length();
  if (problem.discretization == Discretization::kDiscrete) return {a, identity};
  if (problem.discretization == Discretization::kZeroOrderHold) return exact_flow(a, length, stop);
  return {identity + length * a, length * identity};
}

// [A B]ᵀ. An exponential has entries that are below rounding in both their row and their column.
lp::SparseMatrix step_matrix(const Problem& problem, const Flow& flow, int step) {
  MatrixXd both(problem.states(), problem.states() + problem.controls());
  both.leftCols(problem.states()) = flow.transition;
  both.rightCols(problem.controls()) = flow.gain.lazyProduct(problem.b[step]);
  if (!both.allFinite())
    throw Error("A: the state overflows within step " + std::to_string(step) + "; use more steps");
  const double negligible = problem.discretization == Discretization::kZeroOrderHold
                                ? std::numeric_limits<double>::epsilon()
                                : 0;
  const VectorXd in_column = both.cwiseAbs().colwise().maxCoeff();
  lp::SparseMatrix matrix{.rows = static_cast<int>(both.cols())};
  for (int i = 0; i < both.rows(); ++i) {
    const double in_row = both.row(i).cwiseAbs().maxCoeff();
    for (int j = 0; j < both.cols(); ++j) {
      if (std::abs(both(i, j)) > negligible * std::min(in_row, in_column[j]))
        matrix.entries.push_back({j, both(i, j)});
    }
    matrix.close_column();
  }
  return matrix;
}

double component(const PerStep<VectorXd>& vectors, int step, int i, double absent = 0) {
  return vectors.empty() ? absent : vectors[step][i];
}

Range range_of(const Bounds& bounds, int step, int i) {
  return {component(bounds.lower, step, i, -kInfinity),
          component(bounds.upper, step, i, kInfinity)};
}

// The length of a list that varies wherever one of these does.
int longest(const auto&... lists) { return std::max({1, lists.size()...}); }

void add_dynamics(const Problem& problem, StopCheck stop, System& system) {
  const PerStep<Flow> flows =
      tabulate(problem.a.size(), [&](int k) { return flow_of(problem, k, stop); });
  system.dynamics = tabulate(longest(problem.a, problem.b), [&](int k) {
    stop.count(flows[k].gain.size());
    return step_matrix(problem, flows[k], k);
  });
  system.drift = tabulate(longest(problem.a, problem.drift), [&](int k) {
    return tabulate(system.states, [&](int i) {
      return problem.drift.empty() ? 0 : flows[k].gain.row(i).dot(problem.drift[k]);
    });
  });
}

void add_costs(const Problem& problem, System& system) {
  const Cost& cost = problem.cost;
  const Bounds& bounds = problem.control_bounds;
  const double sign = problem.sense == lp::Sense::kMinimize ? 1 : -1;
  const double weight = sign * problem.step_length();
  system.inputs =
      tabulate(longest(cost.control, cost.control_l1, bounds.lower, bounds.upper), [&](int k) {
        return tabulate(system.controls, [&](int j) {
          return Input{range_of(bounds, k, j), weight * component(cost.control, k, j),
                       weight * component(cost.control_l1, k, j)};
        });
      });
  system.state_cost = tabulate(longest(cost.state), [&](int k) {
    return tabulate(system.states, [&](int i) { return weight * component(cost.state, k, i); });
  });
  system.terminal_cost = tabulate(system.states, [&](int i) {
    return cost.terminal.size() == 0 ? 0 : sign * cost.terminal[i];
  });
}

// `offset` is where the constrained vector starts in (u, q).
void add_constraints(const std::vector<Constraint>& constraints, LimitKind kind, int offset,
                     System& system) {
  for (int index = 0; const Constraint& constraint : constraints) {
    const auto row = [&](int k) {
      std::vector<lp::Entry> entries;
      for (int j = 0; j < constraint.row[k].size(); ++j) {
        if (constraint.row[k][j] != 0) entries.push_back({offset + j, constraint.row[k][j]});
      }
      return entries;
    };
    const auto range = [&](int k) {
      return Range{constraint.lower.empty() ? -kInfinity : constraint.lower[k],
                   constraint.upper.empty() ? kInfinity : constraint.upper[k]};
    };
    system.limits.push_back({kind, index++, 0, tabulate(constraint.row.size(), row),
                             tabulate(longest(constraint.lower, constraint.upper), range)});
  }
}

void add_limits(const Problem& problem, System& system) {
  const Bounds& bounds = problem.state_bounds;
  const auto is_bounded = [](Range range) {
    return range.lower > -kInfinity || range.upper < kInfinity;
  };
  for (int i = 0; i < system.states; ++i) {
    const std::vector<lp::Entry> unit = {{system.controls + i, 1}};
    const std::vector<Range> ranges = tabulate(longest(bounds.lower, bounds.upper),
                                               [&](int k) { return range_of(bounds, k, i); });
    if (std::ranges::any_of(ranges, is_bounded))
      system.limits.push_back({LimitKind::kStateBound, i, 0, unit, ranges});
    if (problem.terminal_state.empty()) continue;
    if (const std::optional<double> end = problem.terminal_state[i]) {
      system.limits.push_back(
          {LimitKind::kTerminalState, i, system.steps - 1, unit, Range{*end, *end}});
    }
  }
  add_constraints(problem.control_constraints, LimitKind::kControlConstraint, 0, system);
  add_constraints(problem.state_constraints, LimitKind::kStateConstraint, system.controls, system);
}

}  // namespace

System discretize(const Problem& problem, const Run& run) {
  System system{.states = problem.states(), .controls = problem.controls(), .steps = problem.steps};
  system.initial_state.assign(problem.initial_state.begin(), problem.initial_state.end());
  add_dynamics(problem, StopCheck(run), system);
  add_costs(problem, system);
  add_limits(problem, system);
  return system;
}

}  // namespace lshaped::control
