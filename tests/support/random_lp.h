#pragma once

#include <cstdint>
#include <random>
#include <utility>
#include <vector>

#include "lshaped/lp/model.h"

namespace lshaped::testing {

// Small integers from a seed, the same on every platform. They make ties and degeneracy common.
class Dice {
 public:
  explicit Dice(std::uint32_t seed) : engine_(seed) {}

  int between(int low, int high) { return low + static_cast<int>(engine_() % (high - low + 1)); }
  bool percent(int chance) { return between(1, 100) <= chance; }
  double nonzero(int largest) { return between(1, largest) * (percent(50) ? 1 : -1); }

  // One-sided, two-sided, fixed or free, and containing `inside`.
  std::pair<double, double> bounds_around(double inside) {
    const double lower = inside - between(0, 3);
    const double upper = inside + between(0, 3);
    const int kind = between(1, 10);
    if (kind <= 4) return {lower, kInfinity};
    if (kind <= 6) return {-kInfinity, upper};
    if (kind <= 8) return {lower, upper};
    return kind == 9 ? std::pair(inside, inside) : std::pair(-kInfinity, kInfinity);
  }

  std::vector<lp::Entry> entries(int begin, int end, int density) {
    std::vector<lp::Entry> result;
    for (int i = begin; i < end; ++i) {
      if (percent(density)) result.push_back({i, nonzero(4)});
    }
    return result;
  }

 private:
  std::mt19937 engine_;
};

// An LP of either sense with every kind of row and column. All three outcomes are common.
inline lp::Model random_lp(Dice& dice, int rows, int columns, int density = 50) {
  lp::Model model{.sense = dice.percent(30) ? lp::Sense::kMaximize : lp::Sense::kMinimize,
                  .constant = static_cast<double>(dice.between(-2, 2))};
  const double sign = model.sense == lp::Sense::kMaximize ? -1 : 1;
  const bool bounded = dice.percent(70);
  std::vector<double> activities(rows, 0.0);
  model.matrix.rows = rows;
  for (int j = 0; j < columns; ++j) {
    const double inside = dice.between(-2, 2);
    const auto [lower, upper] = dice.bounds_around(inside);
    double cost = dice.between(-4, 4);
    if (bounded && (cost > 0 ? lower == -kInfinity : upper == kInfinity) && dice.percent(90))
      cost = 0;
    const std::vector<lp::Entry> entries = dice.entries(0, rows, density);
    for (const auto [i, value] : entries) activities[i] += value * inside;
    model.add_column(sign * cost, lower, upper, entries);
  }
  const bool feasible = dice.percent(70);
  for (const double activity : activities) {
    const auto [lower, upper] = dice.bounds_around(activity + (feasible ? 0 : dice.between(-9, 9)));
    model.row_lower.push_back(lower);
    model.row_upper.push_back(upper);
  }
  return model;
}

}  // namespace lshaped::testing
