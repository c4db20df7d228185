#pragma once

#include <algorithm>
#include <cmath>
#include <string>
#include <vector>

#include "lshaped/stochastic/program.h"
#include "tests/support/random_lp.h"
#include "tests/support/seeds.h"

namespace lshaped::testing {

struct TreeShape {
  int least_stages = 2;
  int most_stages = 4;
  int least_branches = 1;
  int most_branches = 3;
  int elastic = 60;  // The chance, in percent, that every later row may be violated at a price.
};

// Draws programs of either sense, as trees or as factors, some of which are known early. Columns
// reach any later stage. Infeasible and unbounded nodes, and impossible ones, are all common.
class TreeMaker {
 public:
  TreeMaker(Dice& dice, const TreeShape& shape) : dice_(dice), shape_(shape) {}

  stochastic::Program make() && {
    program_.stage_names.resize(dice_.between(shape_.least_stages, shape_.most_stages));
    make_core();
    const bool only_shifts = dice_.percent(40);
    for (int stage = 1; stage < program_.stages(); ++stage) add_locations(stage, only_shifts);
    if (dice_.percent(50)) {
      grow_tree();
    } else {
      for (int stage = 1; stage < program_.stages(); ++stage) add_factor(stage);
    }
    return std::move(program_);
  }

 private:
  using Kind = stochastic::Location::Kind;

  void make_core() {
    lp::Model& core = program_.core;
    core.sense = dice_.percent(30) ? lp::Sense::kMaximize : lp::Sense::kMinimize;
    core.constant = dice_.between(-2, 2);
    for (int stage = 0; stage < program_.stages(); ++stage) {
      const int rows = dice_.between(stage == 0 ? 0 : 1, 3);
      program_.row_stages.insert(program_.row_stages.end(), rows, stage);
      program_.column_stages.insert(program_.column_stages.end(), dice_.between(1, 4), stage);
    }
    for (int j = static_cast<int>(program_.column_stages.size()) - 1; j > 0; --j)
      std::swap(program_.column_stages[j], program_.column_stages[dice_.between(0, j)]);
    core.matrix.rows = static_cast<int>(program_.row_stages.size());
    std::vector<double> activities(core.rows(), 0.0);
    const bool only_losses = dice_.percent(20);
    for (const int stage : program_.column_stages) add_column(stage, only_losses, activities);

    const bool elastic = dice_.percent(shape_.elastic);
    for (int i = 0; i < core.rows(); ++i) {
      const auto [lower, upper] = dice_.bounds_around(activities[i]);
      core.row_lower.push_back(lower);
      core.row_upper.push_back(upper);
      if (!elastic || program_.row_stages[i] == 0) continue;
      for (const double way : {1.0, -1.0}) {
        core.add_column(sign() * dice_.between(1, 9), 0, kInfinity,
                        std::vector<lp::Entry>{{i, way}});
        program_.column_stages.push_back(program_.row_stages[i]);
      }
    }
  }

  void add_column(int stage, bool only_losses, std::vector<double>& activities) {
    const double inside = dice_.between(only_losses ? 0 : -2, 2);
    auto [lower, upper] = dice_.bounds_around(inside);
    if (only_losses) lower = std::max(lower, 0.0);
    double cost = dice_.between(only_losses ? 0 : -4, 4);
    if ((cost > 0 ? lower == -kInfinity : upper == kInfinity) && dice_.percent(65)) cost = 0;
    std::vector<lp::Entry> entries;
    for (int i = 0; i < std::ssize(activities); ++i) {
      const int delay = program_.row_stages[i] - stage;
      if (delay < 0 || !dice_.percent(delay <= 1 ? 55 : 20)) continue;
      entries.push_back({i, dice_.nonzero(4)});
      activities[i] += entries.back().value * inside;
    }
    program_.core.add_column(sign() * cost, lower, upper, entries);
  }

  [[nodiscard]] double sign() const { return program_.core.sense == lp::Sense::kMaximize ? -1 : 1; }

  int pick(const std::vector<int>& stages, int stage) {
    for (;;) {
      const int k = dice_.between(0, static_cast<int>(stages.size()) - 1);
      if (stages[k] == stage) return k;
    }
  }

  void add_locations(int stage, bool only_shifts) {
    for (int k = dice_.between(1, 3); k > 0; --k) {
      const auto kind = static_cast<Kind>(only_shifts ? 0 : dice_.between(0, 7));
      stochastic::Location location{kind};
      if (kind <= Kind::kRowUpper || kind == Kind::kCoefficient)
        location.row = pick(program_.row_stages, stage);
      if (kind > Kind::kRowUpper && kind != Kind::kConstant) {
        location.column = pick(program_.column_stages,
                               kind == Kind::kCoefficient ? dice_.between(0, stage) : stage);
      }
      if (std::ranges::count(program_.locations, location) == 0)
        program_.locations.push_back(location);
    }
  }

  std::vector<lp::Entry> draw_values(int stage) {
    std::vector<lp::Entry> values;
    for (int at = 0; at < std::ssize(program_.locations); ++at) {
      if (program_.stage_of(program_.locations[at]) != stage || dice_.percent(15)) continue;
      const double core = program_.core_value(program_.locations[at]);
      values.push_back(
          {at, (std::isfinite(core) ? core : std::copysign(4, core)) + dice_.between(-6, 6) / 4.0});
    }
    return values;
  }

  std::vector<double> draw_probabilities() {
    std::vector<double> shares(dice_.between(shape_.least_branches, shape_.most_branches));
    double total = 0;
    for (double& share : shares) {
      share = total > 0 && dice_.percent(3) ? 0 : dice_.between(1, 4);
      total += share;
    }
    for (double& share : shares) share /= total;
    return shares;
  }

  void add_factor(int stage) {
    stochastic::Factor factor{stage > 1 && dice_.percent(10) ? stage - 1 : stage};
    for (const double share : draw_probabilities()) factor.outcomes.add(share, draw_values(stage));
    program_.factors.push_back(std::move(factor));
  }

  void grow_tree() {
    auto& [parents, nodes] = program_.tree;
    parents = {-1};
    nodes.add(1, {});
    std::vector<int> stages = {0};
    for (int n = 0; stages[n] + 1 < program_.stages(); ++n) {
      for (const double share : draw_probabilities()) {
        parents.push_back(n);
        stages.push_back(stages[n] + 1);
        nodes.add(share * nodes.probabilities[n], draw_values(stages.back()));
      }
    }
  }

  Dice& dice_;
  TreeShape shape_;
  stochastic::Program program_;
};

inline stochastic::Program random_tree(int seed, const TreeShape& shape = {}) {
  Dice dice(seed);
  return TreeMaker(dice, shape).make();
}

// The extensive form, with its first columns fixed.
inline lp::Model with_plan(lp::Model model, const std::vector<double>& plan) {
  for (std::size_t j = 0; j < plan.size(); ++j)
    model.column_lower[j] = model.column_upper[j] = plan[j];
  return model;
}

inline double gap_at(double objective) { return 1e-6 * std::max(1.0, std::abs(objective)); }

}  // namespace lshaped::testing
