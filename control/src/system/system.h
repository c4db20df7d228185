#pragma once

#include <algorithm>
#include <cmath>
#include <span>
#include <vector>

#include "lshaped/base/internal/stop_check.h"
#include "lshaped/control/options.h"
#include "lshaped/control/per_step.h"
#include "lshaped/lp/sparse_matrix.h"

namespace lshaped::control {

// q⁰, u⁰, q¹, u¹, ... qᴺ, end to end. Gradients have the same layout.
using Trajectory = std::vector<double>;

struct Range {
  double lower = -kInfinity;
  double upper = kInfinity;

  [[nodiscard]] double nearest(double value) const { return std::clamp(value, lower, upper); }
  // The side that a multiplier or a reduced cost of this sign rests on.
  [[nodiscard]] double side(double price) const { return price > 0 ? lower : upper; }
  // How far a value is above the range, or negative below it, as a share of max(1, |bound|).
  [[nodiscard]] double excess(double value) const {
    if (value > upper) return (value - upper) / std::max(1.0, std::abs(upper));
    return value < lower ? (value - lower) / std::max(1.0, std::abs(lower)) : 0;
  }
};

// A part of a control over which its ℓ1 cost is linear.
struct Piece {
  Range range;
  double slope = 0;

  [[nodiscard]] bool is_fixed() const { return range.lower == range.upper; }
};

// One control at one step.
struct Input {
  static constexpr int kPieces = 2;

  Range range;
  double cost = 0;
  double l1 = 0;

  // The control is the sum of its pieces. The second is its negative part, or else fixed at zero.
  [[nodiscard]] Piece piece(int which) const {
    if (l1 > 0 && range.lower < 0 && range.upper > 0)
      return which == 0 ? Piece{{0, range.upper}, l1} : Piece{{range.lower, 0}, -l1};
    return which == 0 ? Piece{range, range.lower < 0 ? -l1 : l1} : Piece{{0, 0}};
  }
};

// At each step k from the first, row·(uᵏ, qᵏ⁺¹) lies in the range.
struct Limit {
  LimitKind kind = LimitKind::kStateBound;
  int index = 0;
  int first_step = 0;
  PerStep<std::vector<lp::Entry>> row;
  PerStep<Range> range;
};

// The weight of a limit at a step. It is positive for the lower side.
struct Multiplier {
  int step = 0;
  int limit = 0;
  double value = 0;
};

inline double dot(std::span<const lp::Entry> entries, const double* values) {
  double sum = 0;
  for (const auto [j, value] : entries) sum += value * values[j];
  return sum;
}

// NaN if any is.
double largest_magnitude(std::span<const double> values);

// A problem in discrete time, as a minimisation. No list is empty, but any may be shorter than N.
struct System {
  int states = 0;
  int controls = 0;
  int steps = 0;
  PerStep<lp::SparseMatrix> dynamics;  // [A B]ᵀ, so column i gives state i of the next step.
  PerStep<std::vector<double>> drift;
  PerStep<std::vector<Input>> inputs;
  PerStep<std::vector<double>> state_cost;
  std::vector<double> terminal_cost;
  std::vector<double> initial_state;
  std::vector<Limit> limits;  // All but the bounds on controls.

  // Places in a Trajectory.
  [[nodiscard]] int width() const { return states + controls; }
  [[nodiscard]] int state_at(int step) const { return step * width(); }
  [[nodiscard]] int control_at(int step) const { return step * width() + states; }
  [[nodiscard]] int size() const { return control_at(steps); }

  // The pieces of all controls are numbered in the order of time.
  [[nodiscard]] int pieces_per_step() const { return Input::kPieces * controls; }
  [[nodiscard]] Piece piece(int step, int which) const {
    return inputs[step][which / Input::kPieces].piece(which % Input::kPieces);
  }

  // Of one call of either of the next two.
  [[nodiscard]] std::int64_t step_work(int step) const {
    return width() + std::ssize(dynamics[step].entries);
  }
  // next ← [A B] now, without the drift.
  void advance(int step, const double* now, double* next) const {
    const lp::SparseMatrix& matrix = dynamics[step];
    for (int i = 0; i < states; ++i) next[i] = dot(matrix.column(i), now);
  }
  // now ← now + [A B]ᵀ next
  void pull_back(int step, const double* next, double* now) const {
    const lp::SparseMatrix& matrix = dynamics[step];
    for (int i = 0; i < states; ++i) {
      const double weight = next[i];
      for (const auto [j, value] : matrix.column(i)) now[j] += value * weight;
    }
  }

  [[nodiscard]] double activity(int step, const Limit& limit, const Trajectory& x) const {
    return dot(limit.row[step], &x[control_at(step)]);
  }
  [[nodiscard]] double objective(const Trajectory& x) const;
  // The linear costs, or else zero, minus the multipliers times their rows.
  [[nodiscard]] Trajectory net_costs(std::span<const Multiplier> multipliers,
                                     bool with_costs) const;
};

// The values make(0) ... make(count − 1).
template <typename Make>
auto tabulate(int count, const Make& make) {
  std::vector<decltype(make(0))> values;
  values.reserve(count);
  for (int k = 0; k < count; ++k) values.push_back(make(k));
  return values;
}

struct Problem;

// The problem must be valid. Throws an Error if one step of it overflows, and Stopped if the run
// expires first.
System discretize(const Problem& problem, const Run& run = Run());

}  // namespace lshaped::control
