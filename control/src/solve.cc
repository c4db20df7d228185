#include "lshaped/control/solve.h"

#include <array>
#include <utility>

#include "control/src/discretize.h"
#include "control/src/engine.h"
#include "control/src/extensive.h"
#include "control/src/near_first.h"
#include "control/src/stretches.h"
#include "control/src/units.h"
#include "lp/src/requirements.h"
#include "lshaped/lp/error.h"

namespace lshaped::control {
namespace {

// Turns bounds on the minimum into bounds in the problem's own sense.
void to_own_sense(lp::Sense sense, double& lower, double& upper) {
  if (sense == lp::Sense::kMaximize) lower = -std::exchange(upper, -lower);
}

Options for_engines(Options options, lp::Sense sense) {
  lp::require_tolerances(options.kernel.feasibility_tolerance, options.kernel.optimality_tolerance);
  lp::require_gap(options.gap);
  options.kernel.on_iteration = nullptr;
  if (options.on_progress) {
    options.on_progress = [sense, show = options.on_progress](decomposition::Progress progress) {
      to_own_sense(sense, progress.lower_bound, progress.upper_bound);
      show(progress);
    };
  }
  return options;
}

// `rows` numbers from each step of a trajectory, from `first` on.
Eigen::MatrixXd gather(const System& system, const double* first, int rows, int columns) {
  return Eigen::Map<const Eigen::MatrixXd, 0, Eigen::OuterStride<>>(
      first, rows, columns, Eigen::OuterStride<>(system.width()));
}

Result describe(const System& system, const Outcome& outcome, lp::Sense sense, double tolerance) {
  const double sign = sense == lp::Sense::kMinimize ? 1 : -1;
  Result result{.status = outcome.status,
                .objective = sign * outcome.objective,
                .lower_bound = std::min(outcome.bound, outcome.objective),
                .upper_bound = outcome.objective};
  if (const Trajectory& x = outcome.trajectory; !x.empty()) {
    result.states = gather(system, x.data(), system.states, system.steps + 1);
    result.controls = gather(system, &x[system.states], system.controls, system.steps);
    result.active = active_stretches(system, x, tolerance);
  }
  if (outcome.status == Status::kOptimal) {
    result.costates =
        sign * gather(system, outcome.prices.gradient.data(), system.states, system.steps + 1);
  } else if (outcome.status == Status::kInfeasible) {
    result.conflict = conflicting_stretches(system, outcome.prices);
    result.lower_bound = kInfinity;
  } else if (outcome.status != Status::kLimit) {
    result.lower_bound = -kInfinity;
  }
  if (outcome.status == Status::kUnbounded) result.upper_bound = -kInfinity;
  to_own_sense(sense, result.lower_bound, result.upper_bound);
  return result;
}

void to_own_units(const Units& units, Result& result) {
  for (int i = 0; i < result.states.rows(); ++i) result.states.row(i) *= units.states[i];
  for (int j = 0; j < result.controls.rows(); ++j) result.controls.row(j) *= units.controls[j];
  for (int i = 0; i < result.costates.rows(); ++i) result.costates.row(i) /= units.states[i];
}

}  // namespace

std::string_view to_string(Method method) {
  constexpr std::array kNames = {"auto", "extensive", "lshaped"};
  return kNames.at(static_cast<std::size_t>(method));
}

std::string_view to_string(CutRule rule) {
  constexpr std::array kNames = {"stretch", "worst", "sum"};
  return kNames.at(static_cast<std::size_t>(rule));
}

lp::Model extensive_form(const Problem& problem) {
  validate(problem);
  const System system = discretize(problem);
  lp::Model model = Extensive(system).named_model();
  model.name = problem.name;
  model.sense = problem.sense;
  if (model.sense == lp::Sense::kMaximize) {
    for (double& cost : model.cost) cost = -cost;
  }
  return model;
}

struct Solver::Parts {
  Parts(const Problem& problem, const Options& given)
      : sense(problem.sense),
        units(given.kernel.scaling ? fitting_units(problem) : std::nullopt),
        system(units ? discretize(in_units(problem, *units)) : discretize(problem)),
        options(for_engines(given, problem.sense)) {}

  lp::Sense sense;
  std::optional<Units> units;  // Of the system, where they are not the problem's.
  System system;
  Options options;
  std::unique_ptr<Engine> cutting = make_near_first(make_cutting_engine, system, options);
  std::unique_ptr<Engine> extensive = make_near_first(make_extensive_engine, system, options);
};

Solver::Solver(const Problem& problem, const Options& options) {
  validate(problem);
  parts_ = std::make_unique<Parts>(problem, options);
}
Solver::Solver(Solver&& other) noexcept = default;
Solver& Solver::operator=(Solver&& other) noexcept = default;
Solver::~Solver() = default;

Result Solver::solve() {
  const auto& [sense, units, system, options, cutting, extensive] = *parts_;
  const Deadline deadline(options.limits);
  Work work;
  Method method = options.method == Method::kExtensive ? Method::kExtensive : Method::kLShaped;
  Outcome outcome = (method == Method::kExtensive ? extensive : cutting)->solve(deadline, work);
  if (outcome.status == Status::kNumericalFailure && options.method == Method::kAuto) {
    method = Method::kExtensive;
    outcome = extensive->solve(deadline, work);
  }
  Result result = describe(system, outcome, sense, options.kernel.feasibility_tolerance);
  if (units) to_own_units(*units, result);
  result.method = method;
  result.iterations = work.iterations;
  result.pivots = work.pivots;
  result.feasibility_cuts = work.cuts;
  return result;
}

void Solver::set_initial_state(const Eigen::VectorXd& state) {
  System& system = parts_->system;
  lp::require_size("the initial state", state.size(), system.states);
  for (int i = 0; i < system.states; ++i)
    lp::require_finite("the initial state's component", i, state[i]);
  for (int i = 0; i < system.states; ++i)
    system.initial_state[i] = parts_->units ? state[i] / parts_->units->states[i] : state[i];
}

}  // namespace lshaped::control
