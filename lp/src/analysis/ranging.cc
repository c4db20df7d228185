#include <algorithm>
#include <cmath>

#include "lshaped/lp/analysis.h"
#include "lshaped/lp/error.h"
#include "lshaped/lp/internal/variables.h"

namespace lshaped::lp {
namespace {

// Narrows `steps` to those t for which rate · t is within `room`.
void narrow(Interval& steps, double rate, Interval room) {
  const double first = room.lower / rate;
  const double second = room.upper / rate;
  steps.lower = std::max(steps.lower, std::min(first, second));
  steps.upper = std::min(steps.upper, std::max(first, second));
}

// How far a value may move within its bounds. A violation within tolerance counts as none.
Interval room_of(double value, Interval bounds) {
  return {std::min(bounds.lower - value, 0.0), std::max(bounds.upper - value, 0.0)};
}

Interval shifted(Interval steps, double origin) {
  return {origin + steps.lower, origin + steps.upper};
}

// How far each variable's reduced cost may move before the variable wants to enter.
std::vector<Interval> dual_room(const Simplex& simplex, Sense sense) {
  std::vector<Interval> room(simplex.basis().size());
  for (int j = 0; j < std::ssize(room); ++j) {
    const State state = simplex.basis()[j];
    if (state == State::kBasic || simplex.lower(j) == simplex.upper(j)) continue;
    const bool is_positive = (state == State::kAtLower) == (sense == Sense::kMinimize);
    const Interval signs = is_positive ? Interval{.lower = 0} : Interval{.upper = 0};
    room[j] = room_of(simplex.reduced_cost(j), state == State::kAtZero ? Interval{0, 0} : signs);
  }
  return room;
}

// A basic column's cost lowers each reduced cost by its row of the tableau.
std::vector<Interval> cost_ranges(const Simplex& simplex) {
  const Model model = simplex.model();
  const SparseMatrix by_rows = model.matrix.transposed();
  const std::vector<Interval> room = dual_room(simplex, model.sense);
  std::vector<Interval> ranges(room.begin(), room.begin() + model.columns());
  for (int position = 0; position < model.rows(); ++position) {
    const int column = simplex.basic_variables()[position];
    if (column >= model.columns()) continue;
    const std::vector<double> row = combine_rows(by_rows, inverse_row(simplex, position));
    const double noise = noise_level(row);
    for (std::size_t j = 0; j < row.size(); ++j) {
      if (std::abs(row[j]) > noise) narrow(ranges[column], -row[j], room[j]);
    }
  }
  for (int j = 0; j < model.columns(); ++j) ranges[j] = shifted(ranges[j], model.cost[j]);
  return ranges;
}

// The limit of a basic row can come as close as the activity.
Interval range_of_slack_row(double activity, Interval limits) {
  if (limits.lower == limits.upper) return limits;
  if (limits.upper - activity < activity - limits.lower) {
    return {.lower = std::min(activity, limits.upper)};
  }
  return {.upper = limits.lower > -kInfinity ? std::max(activity, limits.lower) : kInfinity};
}

// A nonbasic row's limit raises the basic variables by its column of B⁻¹.
std::vector<Interval> right_hand_side_ranges(const Simplex& simplex) {
  const auto bounds = [&](int j) { return Interval{simplex.lower(j), simplex.upper(j)}; };
  std::vector<Interval> room;
  for (const int j : simplex.basic_variables())
    room.push_back(room_of(simplex.value(j), bounds(j)));

  std::vector<Interval> ranges;
  for (int i = 0, j = simplex.columns(); i < simplex.rows(); ++i, ++j) {
    const State state = simplex.basis()[j];
    if (state == State::kBasic || state == State::kAtZero) {
      ranges.push_back(range_of_slack_row(simplex.value(j), bounds(j)));
      continue;
    }
    Interval steps;
    const double width = simplex.upper(j) - simplex.lower(j);  // It stops at its other limit.
    if (width > 0) steps = state == State::kAtLower ? Interval{.upper = width} : Interval{-width};
    const std::vector<double> column = inverse_column(simplex, i);
    const double noise = noise_level(column);
    for (std::size_t k = 0; k < column.size(); ++k) {
      if (std::abs(column[k]) > noise) narrow(steps, column[k], room[k]);
    }
    ranges.push_back(shifted(steps, simplex.value(j)));
  }
  return ranges;
}

}  // namespace

Ranging ranging(Simplex& simplex) {
  if (const Status status = simplex.solve(); status != Status::kOptimal) {
    throw Error("ranging needs an optimum, but the status is: " + std::string(to_string(status)));
  }
  return {cost_ranges(simplex), right_hand_side_ranges(simplex)};
}

}  // namespace lshaped::lp
