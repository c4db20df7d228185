#include "control/src/solve/certificate.h"

#include <tuple>

namespace lshaped::control {
namespace {

// A multiplier below this share of the largest is rounding error.
constexpr double kNegligible = 1e-11;

// A limit on the state holds at the end of its step.
Stretch at_step(LimitKind kind, int index, bool is_upper, int step) {
  const bool on_control = kind == LimitKind::kControlBound || kind == LimitKind::kControlConstraint;
  const int time = on_control ? step : step + 1;
  return {kind, index, is_upper, time, time};
}

std::vector<Stretch> joined(std::vector<Stretch> points) {
  std::ranges::sort(points, {}, [](const Stretch& point) {
    return std::tie(point.kind, point.index, point.is_upper, point.first);
  });
  std::vector<Stretch> stretches;
  for (const Stretch& point : points) {
    Stretch* const last = stretches.empty() ? nullptr : &stretches.back();
    if (last != nullptr && last->kind == point.kind && last->index == point.index &&
        last->is_upper == point.is_upper && last->last + 1 >= point.first) {
      last->last = point.last;
    } else {
      stretches.push_back(point);
    }
  }
  return stretches;
}

}  // namespace

std::vector<Stretch> active_stretches(const System& system, const Trajectory& x, double tolerance) {
  std::vector<Stretch> points;
  const auto test = [&](LimitKind kind, int index, int step, Range range, double value) {
    for (const bool is_upper : {false, true}) {
      const double side = is_upper ? range.upper : range.lower;
      if (std::isfinite(side) &&
          std::abs(value - side) <= tolerance * std::max(1.0, std::abs(side)))
        points.push_back(at_step(kind, index, is_upper, step));
    }
  };
  for (int j = 0; j < system.controls; ++j) {
    for (int k = 0; k < system.steps; ++k)
      test(LimitKind::kControlBound, j, k, system.inputs[k][j].range, x[system.control_at(k) + j]);
  }
  for (const Limit& limit : system.limits) {
    if (limit.kind == LimitKind::kTerminalState) continue;
    for (int k = 0; k < system.steps; ++k)
      test(limit.kind, limit.index, k, limit.range[k], system.activity(k, limit, x));
  }
  return joined(std::move(points));
}

std::vector<Stretch> conflicting_stretches(const System& system, const Prices& farkas) {
  std::vector<Stretch> points;
  double largest = 0;
  for (const Multiplier& one : farkas.multipliers) largest = std::max(largest, std::abs(one.value));
  for (const auto [step, i, value] : farkas.multipliers) {
    if (std::abs(value) > kNegligible * largest)
      points.push_back(at_step(system.limits[i].kind, system.limits[i].index, value < 0, step));
  }
  const double least_slope = kNegligible * slope_scale(system, farkas);
  for (int k = 0; k < system.steps; ++k) {
    for (int j = 0; j < system.controls; ++j) {
      const double slope = farkas.gradient[system.control_at(k) + j];
      if (std::abs(slope) > least_slope && std::isfinite(system.inputs[k][j].range.side(slope)))
        points.push_back(at_step(LimitKind::kControlBound, j, slope < 0, k));
    }
  }
  return joined(std::move(points));
}

}  // namespace lshaped::control
