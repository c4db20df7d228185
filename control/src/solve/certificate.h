#pragma once

#include <vector>

#include "control/src/system/system.h"

namespace lshaped::control {

// A dual solution, or without costs a Farkas proof.
struct Prices {
  bool with_costs = true;
  std::vector<Multiplier> multipliers;
  // The costates, and between them the slopes of the Lagrangian in the controls, less ℓ1 costs.
  Trajectory gradient;
};

// What a method found, as a minimisation.
struct Outcome {
  Status status = Status::kLimit;
  Trajectory trajectory;  // Empty unless it is feasible.
  double objective = kInfinity;
  double bound = -kInfinity;
  Prices prices;  // When optimal or infeasible.
};

// The size of the terms that make up the slopes in the controls. Dual tolerances are shares of it.
double slope_scale(const System& system, const Prices& prices);

// The least value of the Lagrangian within the controls' bounds: a bound on the optimum, or a proof
// of infeasibility if it is positive without costs. The costates must satisfy the adjoint equation.
double lagrangian_bound(const System& system, const Prices& prices, double tolerance);

// The gradient that each step's costate gives the step before it.
Trajectory adjoint_steps(const System& system, const Prices& prices);

// Whether it starts at the initial state, follows the dynamics at each step and keeps all limits.
bool is_feasible(const System& system, const Trajectory& x, double tolerance);

// The gap that the options allow.
double allowed_gap(const Options& options, double objective);

// Whether an outcome that claims an optimum or infeasibility proves it, however it was found.
bool is_proven(const System& system, const Outcome& outcome, const Options& options);

// Where x is within the tolerance of a limit other than the terminal state.
std::vector<Stretch> active_stretches(const System& system, const Trajectory& x, double tolerance);

// The limits that a Farkas proof rests on.
std::vector<Stretch> conflicting_stretches(const System& system, const Prices& farkas);

}  // namespace lshaped::control
