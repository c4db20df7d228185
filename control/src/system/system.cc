#include "control/src/system/system.h"

namespace lshaped::control {

double largest_magnitude(std::span<const double> values) {
  double largest = 0;
  for (const double value : values) {
    if (std::isnan(value)) return value;
    largest = std::max(largest, std::abs(value));
  }
  return largest;
}

double System::objective(const Trajectory& x) const {
  double sum = 0;
  for (int k = 0; k < steps; ++k) {
    const double* now = &x[state_at(k)];
    double stage = 0;
    for (const double cost : state_cost[k]) stage += cost * *now++;
    for (const Input& input : inputs[k]) {
      const double u = *now++;
      stage += input.cost * u + input.l1 * std::abs(u);
    }
    sum += stage;
  }
  for (int i = 0; i < states; ++i) sum += terminal_cost[i] * x[state_at(steps) + i];
  return sum;
}

Trajectory System::net_costs(std::span<const Multiplier> multipliers, bool with_costs) const {
  Trajectory costs(size(), 0.0);
  if (with_costs) {
    auto next = costs.begin();
    for (int k = 0; k < steps; ++k) {
      for (const double cost : state_cost[k]) *next++ = cost;
      for (const Input& input : inputs[k]) *next++ = input.cost;
    }
    std::ranges::copy(terminal_cost, next);
  }
  for (const auto [step, limit, weight] : multipliers) {
    for (const auto [j, value] : limits[limit].row[step])
      costs[control_at(step) + j] -= weight * value;
  }
  return costs;
}

}  // namespace lshaped::control
