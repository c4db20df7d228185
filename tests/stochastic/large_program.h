#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "lshaped/stochastic/program.h"
#include "tests/support/random_lp.h"

namespace lshaped::testing {

// Draws two-stage programs with a few scenarios and a sparse second stage that is just large
// enough to be presolved and split. Rows of one or two entries, and multiples of rows, are common.
// Some programs have incomplete recourse, and a few have no optimum.
class LargeProgramMaker {
 public:
  explicit LargeProgramMaker(Dice& dice) : dice_(dice) {}

  stochastic::Program make() && {
    first_columns_ = dice_.between(1, 6);
    for (int j = 0; j < first_columns_; ++j) add_column(0);
    for (int k = dice_.between(0, 2); k > 0; --k) add_row(dice_.entries(0, first_columns_, 60), 0);
    const int blocks = dice_.percent(40) ? 1 : dice_.between(2, 6);
    for (int k = 0; k < blocks; ++k) add_block(260 / blocks);
    by_rows_.rows = core().columns();
    core().matrix = by_rows_.transposed();
    const bool only_shifts = dice_.percent(50);
    for (int f = dice_.between(1, 2); f > 0; --f) add_factor(only_shifts);
    if (dice_.percent(30)) maximize();
    return std::move(program_);
  }

 private:
  using Kind = stochastic::Location::Kind;

  lp::Model& core() { return program_.core; }

  void add_column(int stage) {
    const double inside = inside_.emplace_back(dice_.between(-2, 2));
    const auto [lower, upper] = dice_.bounds_around(inside);
    const double cost = dice_.between(-4, 4);
    const bool is_open = cost > 0 ? lower == -kInfinity : upper == kInfinity;
    core().add_column(is_open && (stage > 0 || dice_.percent(30)) ? 0 : cost, lower, upper);
    program_.column_stages.push_back(stage);
  }

  int add_row(const std::vector<lp::Entry>& row, int stage) {
    double activity = 0;
    for (const auto [j, value] : row) activity += value * inside_[j];
    const auto [lower, upper] = dice_.bounds_around(activity);
    by_rows_.add_column(row);
    program_.row_stages.push_back(stage);
    return core().add_row(lower, upper);
  }

  void add_block(int rows) {
    const int begin = core().columns();
    for (int k = 0; k < rows + 3; ++k) add_column(1);
    std::vector<lp::Entry> own;
    for (int k = 0; k < rows; ++k) {
      if (k > 0 && dice_.percent(12)) {
        for (const double factor = dice_.nonzero(2); lp::Entry & entry : own) entry.value *= factor;
      } else {
        own = dice_.entries(begin + k, begin + k + 4, 55);
      }
      std::vector<lp::Entry> row = dice_.entries(0, first_columns_, 4);
      row.insert(row.end(), own.begin(), own.end());
      const bool is_elastic = dice_.percent(12);
      for (const double way : {1.0, -1.0}) {
        if (!is_elastic) break;
        row.push_back({core().add_column(dice_.between(5, 30), 0, kInfinity), way});
        program_.column_stages.push_back(1);
        inside_.push_back(0);
      }
      const int i = add_row(row, 1);
      if (is_elastic) elastic_rows_.push_back(i);
    }
  }

  // Only these rows change, unless the program is to be harder to satisfy.
  stochastic::Location draw_location(bool only_shifts) {
    const int row =
        dice_.percent(2)
            ? dice_.between(3, core().rows() - 1)
            : elastic_rows_[dice_.between(0, static_cast<int>(elastic_rows_.size()) - 1)];
    const int column = dice_.between(first_columns_, core().columns() - 1);
    const bool is_boxed = std::isfinite(core().column_upper[column] - core().column_lower[column]);
    switch (only_shifts ? 0 : dice_.between(0, 6)) {
      case 1:
        return {Kind::kCoefficient, row, dice_.between(0, first_columns_ - 1)};
      case 2:
        if (is_boxed) return {Kind::kCoefficient, row, column};
        break;
      case 3:
        if (is_boxed) return {Kind::kCost, -1, column};
        break;
      case 4:
        if (is_boxed) return {Kind::kColumnUpper, -1, column};
        break;
      default:
        break;
    }
    return {Kind::kRhsShift, row, -1};
  }

  void add_factor(bool only_shifts) {
    std::vector<stochastic::Location>& locations = program_.locations;
    const auto first = static_cast<int>(locations.size());
    for (int k = dice_.between(2, 20); k > 0; --k) {
      const stochastic::Location location = draw_location(only_shifts);
      if (std::ranges::count(locations, location) == 0) locations.push_back(location);
    }
    stochastic::Outcomes& outcomes = program_.factors.emplace_back().outcomes;
    double total = 0;
    for (int k = dice_.between(2, 3); k > 0; --k) {
      std::vector<lp::Entry> changes;
      for (int at = first; at < std::ssize(locations); ++at) {
        const int least = locations[at].kind == Kind::kColumnUpper ? 0 : -3;
        changes.push_back({at, program_.core_value(locations[at]) + dice_.between(least, 3)});
      }
      outcomes.add(dice_.between(1, 4), changes);
      total += outcomes.probabilities.back();
    }
    for (double& probability : outcomes.probabilities) probability /= total;
  }

  void maximize() {
    core().sense = lp::Sense::kMaximize;
    for (double& cost : core().cost) cost = -cost;
    for (stochastic::Factor& factor : program_.factors) {
      for (auto& [at, value] : factor.outcomes.values.entries)
        value = program_.locations[at].kind == Kind::kCost ? -value : value;
    }
  }

  Dice& dice_;
  stochastic::Program program_{.stage_names = {"first", "second"}};
  int first_columns_ = 0;
  lp::SparseMatrix by_rows_;
  std::vector<double> inside_;  // A point that is feasible for the core.
  std::vector<int> elastic_rows_;
};

inline stochastic::Program large_program(int seed) {
  Dice dice(seed);
  return LargeProgramMaker(dice).make();
}

// Plants of three kinds are built, and then serve the load of each hour under random wind, or pay
// for shedding it. A budget of fuel joins the hours of each of `seasons`. Kind k's capacity is
// measured in units of unit^k.
inline stochastic::Program power_system(int seasons, int hours, int scenarios, double unit = 1) {
  using Kind = stochastic::Location::Kind;
  stochastic::Program program{.stage_names = {"build", "run"}, .column_stages = {0, 0, 0}};
  lp::Model& core = program.core;
  constexpr std::array kBuilding = {9.0, 20.0, 6.0};  // For each hour, as are the next.
  constexpr std::array kRunning = {0.0, 10.0, 70.0};
  for (int k = 0; k < 3; ++k)
    core.add_column(kBuilding.at(k) * seasons * hours * std::pow(unit, k), 0, kInfinity);
  lp::SparseMatrix by_rows;
  const auto add_row = [&](const std::vector<lp::Entry>& row, double lower, double upper) {
    by_rows.add_column(row);
    return core.add_row(lower, upper);
  };
  for (int season = 0; season < seasons; ++season) {
    std::vector<lp::Entry> fuel;
    for (int hour = 0; hour < hours; ++hour) {
      std::vector<lp::Entry> supply = {{core.add_column(3000, 0, kInfinity), 1}};
      for (int k = 0; k < 3; ++k) {
        const int output = core.add_column(kRunning.at(k), 0, kInfinity);
        const int row = add_row({{k, -std::pow(unit, k)}, {output, 1}}, -kInfinity, 0);
        supply.push_back({output, 1});
        if (k == 0) program.locations.push_back({Kind::kCoefficient, row, 0});
        if (k == 1) fuel.push_back({output, 1});
      }
      program.locations.push_back({Kind::kRhsShift, add_row(supply, 500, 500)});
    }
    add_row(fuel, -kInfinity, 250.0 * hours);
  }
  by_rows.rows = core.columns();
  core.matrix = by_rows.transposed();
  program.row_stages.assign(core.rows(), 1);
  program.column_stages.resize(core.columns(), 1);

  Dice dice(1);
  stochastic::Outcomes& outcomes = program.factors.emplace_back().outcomes;
  for (int s = 0; s < scenarios; ++s) {
    std::vector<lp::Entry> values;
    for (int at = 0; at < std::ssize(program.locations); at += 2) {
      values.push_back({at, -dice.between(0, 100) / 100.0});
      values.push_back({at + 1, 1.0 * dice.between(0, 500)});
    }
    outcomes.add(1.0 / scenarios, values);
  }
  return program;
}

}  // namespace lshaped::testing
