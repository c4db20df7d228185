#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "lshaped/stochastic/program.h"
#include "tests/support/random_lp.h"

namespace lshaped::testing {

struct ProgramShape {
  int size = 4;      // The most rows of the second stage. Other dimensions follow.
  int factors = 3;   // At most.
  int outcomes = 4;  // Of each factor, at most.
  int elastic = 60;  // The chance, in percent, that every row may be violated at a price.
};

// Draws two-stage programs of either sense, with every kind of row, column and random number.
// Incomplete recourse, unbounded masters, and duplicate and impossible scenarios are all common.
class ProgramMaker {
 public:
  ProgramMaker(Dice& dice, const ProgramShape& shape) : dice_(dice), shape_(shape) {}

  stochastic::Program make() {
    program_ = {.stage_names = {"first", "second"}};
    make_core();
    // Bunching needs shared costs and a shared W, so most programs have them.
    const int style = dice_.between(1, 10);
    for (int f = dice_.between(1, shape_.factors); f > 0; --f) {
      add_factor(style <= 4   ? std::vector{Kind::kRhsShift}
                 : style <= 6 ? std::vector{Kind::kRhsShift, Kind::kCoefficient}
                 : style == 7 ? std::vector{Kind::kCost}
                              : std::vector{Kind::kRhsShift, Kind::kRowLower, Kind::kRowUpper,
                                            Kind::kColumnLower, Kind::kColumnUpper, Kind::kCost,
                                            Kind::kCoefficient, Kind::kConstant},
                 /*random_w=*/style > 7);
    }
    return program_;
  }

 private:
  using Kind = stochastic::Location::Kind;

  void make_core() {
    first_rows_ = dice_.between(0, 2);
    first_columns_ = dice_.between(1, shape_.size);
    const int rows = first_rows_ + dice_.between(1, shape_.size);
    const int columns = first_columns_ + dice_.between(1, shape_.size + 2);
    lp::Model& core = program_.core;
    core.sense = dice_.percent(30) ? lp::Sense::kMaximize : lp::Sense::kMinimize;
    core.constant = dice_.between(-2, 2);
    core.matrix.rows = rows;
    const double sign = core.sense == lp::Sense::kMaximize ? -1 : 1;
    std::vector<double> activities(rows, 0.0);
    for (int j = 0; j < columns; ++j) {
      const bool is_first = j < first_columns_;
      const double inside = dice_.between(-2, 2);
      const auto [lower, upper] = dice_.bounds_around(inside);
      double cost = dice_.between(-4, 4);
      if ((cost > 0 ? lower == -kInfinity : upper == kInfinity) &&
          dice_.percent(is_first ? 50 : 85))
        cost = 0;
      const std::vector<lp::Entry> entries = dice_.entries(is_first ? 0 : first_rows_, rows, 55);
      for (const auto [i, value] : entries) activities[i] += value * inside;
      core.add_column(sign * cost, lower, upper, entries);
    }
    const bool elastic = dice_.percent(shape_.elastic);
    for (int i = 0; i < rows; ++i) {
      const auto [lower, upper] = dice_.bounds_around(activities[i]);
      core.row_lower.push_back(lower);
      core.row_upper.push_back(upper);
      program_.row_stages.push_back(i < first_rows_ ? 0 : 1);
      for (const double way : {1.0, -1.0}) {
        if (elastic && i >= first_rows_)
          core.add_column(sign * dice_.between(1, 9), 0, kInfinity,
                          std::vector<lp::Entry>{{i, way}});
      }
    }
    program_.column_stages.assign(first_columns_, 0);
    program_.column_stages.resize(core.columns(), 1);
  }

  stochastic::Location draw_location(Kind kind, bool random_w) {
    const lp::Model& core = program_.core;
    const int row = dice_.between(first_rows_, core.rows() - 1);
    const int column = dice_.between(first_columns_, core.columns() - 1);
    switch (kind) {
      case Kind::kRhsShift:
      case Kind::kRowLower:
      case Kind::kRowUpper:
        return {kind, row, -1};
      case Kind::kCoefficient:
        return {kind, row,
                random_w && dice_.percent(60) ? column : dice_.between(0, first_columns_ - 1)};
      case Kind::kConstant:
        return {kind, -1, -1};
      default:
        return {kind, -1, column};
    }
  }

  void add_factor(const std::vector<Kind>& kinds, bool random_w) {
    std::vector<stochastic::Location>& locations = program_.locations;
    const auto first = static_cast<int>(locations.size());
    for (int k = dice_.between(1, 3); k > 0; --k) {
      const stochastic::Location location =
          draw_location(kinds[dice_.between(0, static_cast<int>(kinds.size()) - 1)], random_w);
      if (std::ranges::count(locations, location) == 0) locations.push_back(location);
    }
    stochastic::Outcomes outcomes;
    double total = 0;
    for (int k = dice_.between(1, shape_.outcomes); k > 0; --k) {
      std::vector<lp::Entry> changes;
      for (int at = first; at < std::ssize(locations); ++at) {
        if (dice_.percent(85)) changes.push_back({at, draw_value(locations[at])});
      }
      outcomes.add(total > 0 && dice_.percent(3) ? 0 : dice_.between(1, 4), changes);
      total += outcomes.probabilities.back();
    }
    for (double& probability : outcomes.probabilities) probability /= total;
    program_.factors.push_back({1, std::move(outcomes)});
  }

  double draw_value(const stochastic::Location& location) {
    const double core = program_.core_value(location);
    const double change =
        shape_.outcomes > 10 ? dice_.between(-16, 16) / 8.0 : dice_.between(-2, 2);
    if (std::isfinite(core)) return core + change;
    return dice_.percent(50) ? core : std::copysign(4, core) + change;
  }

  Dice& dice_;
  ProgramShape shape_;
  stochastic::Program program_;
  int first_rows_ = 0;
  int first_columns_ = 0;
};

inline stochastic::Program random_program(Dice& dice, const ProgramShape& shape = {}) {
  return ProgramMaker(dice, shape).make();
}

// An impossible scenario must be feasible, but would pay no penalty.
stochastic::Program with_all_possible(const auto& make) {
  const auto has_impossible = [](const stochastic::Outcomes& outcomes) {
    return std::ranges::count(outcomes.probabilities, 0) > 0;
  };
  for (;;) {
    stochastic::Program program = make();
    if (!has_impossible(program.tree.nodes) &&
        std::ranges::none_of(program.factors, has_impossible, &stochastic::Factor::outcomes))
      return program;
  }
}

}  // namespace lshaped::testing
