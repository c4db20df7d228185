#include "lshaped/control/internal/units.h"

#include <vector>

#include "control/src/system/system.h"
#include "lshaped/lp/internal/units.h"

namespace lshaped::control {
namespace {

using Eigen::MatrixXd;
using Eigen::VectorXd;

// The first, the middle and the last value of a list stand for all.
template <typename T>
void sample(const PerStep<T>& list, const auto& visit) {
  for (int k = 0; k < list.size(); k += std::max(1, (list.size() - 1) / 2)) visit(list[k]);
}

template <typename T>
void change(PerStep<T>& list, const auto& convert) {
  list = tabulate(list.size(), [&](int k) -> T { return convert(list[k]); });
}

// Adds what is said of the states, or of the controls, whose variables start at `first`.
void add_limits(lp::UnitFit& fit, int first, const Bounds& bounds,
                const std::vector<Constraint>& constraints, int row) {
  sample(bounds.lower, [&](const VectorXd& lower) {
    for (int j = 0; j < lower.size(); ++j) fit.add_bounds(first + j, lower[j], kInfinity);
  });
  sample(bounds.upper, [&](const VectorXd& upper) {
    for (int j = 0; j < upper.size(); ++j) fit.add_bounds(first + j, -kInfinity, upper[j]);
  });
  for (const Constraint& constraint : constraints) {
    sample(constraint.row, [&](const VectorXd& entries) {
      for (int j = 0; j < entries.size(); ++j) fit.add_entry(row, first + j, entries[j]);
    });
    sample(constraint.lower, [&](double lower) { fit.add_bounds(row, lower, kInfinity); });
    sample(constraint.upper, [&](double upper) { fit.add_bounds(row, -kInfinity, upper); });
    ++row;
  }
}

void convert_limits(Bounds& bounds, const VectorXd& units, std::vector<Constraint>& constraints,
                    const VectorXd& row_units) {
  for (PerStep<VectorXd>* side : {&bounds.lower, &bounds.upper})
    change(*side, [&](const VectorXd& v) { return v.cwiseQuotient(units); });
  for (int i = 0; Constraint & constraint : constraints) {
    const double unit = row_units[i++];
    change(constraint.row, [&](const VectorXd& v) { return v.cwiseProduct(units) / unit; });
    for (PerStep<double>* side : {&constraint.lower, &constraint.upper})
      change(*side, [unit](double value) { return value / unit; });
  }
}

}  // namespace

std::optional<Units> fitted_units(const Problem& problem) {
  const int n = problem.states();
  const int m = problem.controls();
  const auto state_rows = static_cast<int>(problem.state_constraints.size());
  const auto control_rows = static_cast<int>(problem.control_constraints.size());
  lp::UnitFit fit(n + m + state_rows + control_rows);
  add_limits(fit, 0, problem.state_bounds, problem.state_constraints, n + m);
  add_limits(fit, n, problem.control_bounds, problem.control_constraints, n + m + state_rows);

  // A rate adds up over the horizon.
  const double time = problem.discretization == Discretization::kDiscrete ? 1 : problem.horizon;
  for (const int first : {0, n}) {
    sample(first == 0 ? problem.a : problem.b, [&](const MatrixXd& rates) {
      for (int i = 0; i < n; ++i) {
        for (int j = 0; j < rates.cols(); ++j) fit.add_entry(i, first + j, time * rates(i, j));
      }
    });
  }
  const auto add_costs = [&](int first, const PerStep<VectorXd>& list) {
    sample(list, [&](const VectorXd& costs) {
      for (int j = 0; j < costs.size(); ++j) fit.add_cost(first + j, costs[j]);
    });
  };
  add_costs(0, problem.cost.terminal);
  add_costs(0, problem.cost.state);
  add_costs(n, problem.cost.control);
  add_costs(n, problem.cost.control_l1);
  for (int i = 0; i < n; ++i) {
    sample(problem.drift, [&](const VectorXd& drift) { fit.add_value(i, time * drift[i]); });
    fit.add_hint(i, problem.initial_state[i]);
    if (!problem.terminal_state.empty()) fit.add_value(i, problem.terminal_state[i].value_or(0));
  }

  const std::vector<double> units = fit.units();
  if (units.empty()) return std::nullopt;
  const Eigen::Map<const VectorXd> all(units.data(), std::ssize(units));
  return Units{all.head(n), all.segment(n, m), all.segment(n + m, state_rows),
               all.tail(control_rows)};
}

Problem in_units(Problem problem, const Units& units) {
  const auto rates_by = [&](const VectorXd& columns) {
    return [&](MatrixXd rates) {
      for (int i = 0; i < rates.rows(); ++i) {
        for (int j = 0; j < rates.cols(); ++j) rates(i, j) *= columns[j] / units.states[i];
      }
      return rates;
    };
  };
  change(problem.a, rates_by(units.states));
  change(problem.b, rates_by(units.controls));
  change(problem.drift, [&](const VectorXd& v) { return v.cwiseQuotient(units.states); });
  problem.initial_state.array() /= units.states.array();
  for (int i = 0; i < std::ssize(problem.terminal_state); ++i) {
    if (std::optional<double>& end = problem.terminal_state[i]) *end /= units.states[i];
  }
  Cost& cost = problem.cost;
  if (cost.terminal.size() > 0) cost.terminal.array() *= units.states.array();
  change(cost.state, [&](const VectorXd& v) { return v.cwiseProduct(units.states); });
  for (PerStep<VectorXd>* costs : {&cost.control, &cost.control_l1})
    change(*costs, [&](const VectorXd& v) { return v.cwiseProduct(units.controls); });
  convert_limits(problem.state_bounds, units.states, problem.state_constraints,
                 units.state_constraints);
  convert_limits(problem.control_bounds, units.controls, problem.control_constraints,
                 units.control_constraints);
  return problem;
}

}  // namespace lshaped::control
