#pragma once

#include <gmock/gmock.h>

#include <algorithm>
#include <cmath>
#include <functional>

#include "lshaped/stochastic/sampling.h"
#include "lshaped/stochastic/smps.h"

// Continuous programs with known optima, and what the tests of sampling ask of an answer.
namespace lshaped::stochastic {

inline ContinuousFactor variable(int location, Law law, double scale = 1) {
  ContinuousFactor factor{.locations = {location}, .laws = {law}, .constants = {0}};
  factor.loadings.add_column({{{0, scale}}});
  return factor;
}

// Order x at 1 each, with no limit. A unit short of the demand costs 4, and a unit over 0.5.
inline Program newsvendor(Law demand) {
  Program program{.stage_names = {"order", "sell"},
                  .row_stages = {1},
                  .column_stages = {0, 1, 1},
                  .locations = {{Location::Kind::kRhsShift, 0}},
                  .continuous_factors = {variable(0, demand)}};
  program.core.add_row(0, 0);
  program.core.row_names = {"demand"};
  program.core.add_column(1, 0, kInfinity, {{{0, 1}}});
  program.core.add_column(4, 0, kInfinity, {{{0, 1}}});
  program.core.add_column(0.5, 0, kInfinity, {{{0, -1}}});
  return program;
}

// The best order is the quantile at 2/3, so 120.
inline constexpr Law kDemand{Law::Kind::kUniform, 60, 150};
constexpr double cost_of_order(double x) {
  return x + (4 * (150 - x) * (150 - x) + 0.5 * (x - 60) * (x - 60)) / 180;
}
inline constexpr double kOptimum = cost_of_order(120);

inline Program maximized(Program program) {
  program.core.sense = lp::Sense::kMaximize;
  for (double& cost : program.core.cost) cost = -cost;
  return program;
}

inline Program transport() {
  return read_smps({"examples/transport.cor", "examples/transport.tim", "examples/transport.sto"});
}

inline Options by(Method method, Options options = {}) {
  options.method = method;
  return options;
}

inline Estimate estimate_of(const Appraisal& result) {
  EXPECT_TRUE(result.estimate) << to_string(result.status);
  return result.estimate.value_or(Estimate{});
}

inline bool covers(const Interval& interval, double value) {
  return std::abs(interval.mean - value) <= interval.half_width && interval.half_width < kInfinity;
}

inline bool covers(const Appraisal& result, double optimum) {
  const Estimate estimate = estimate_of(result);
  return estimate.lower.mean - estimate.lower.half_width <= optimum &&
         optimum <= estimate.upper.mean + estimate.upper.half_width;
}

inline void expect_error(const std::function<void()>& action, const char* words) {
  EXPECT_THAT(action, ::testing::ThrowsMessage<Error>(::testing::HasSubstr(words)));
}

}  // namespace lshaped::stochastic
