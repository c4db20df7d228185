#include "lp/src/rules/classic_rules.h"

#include <algorithm>
#include <utility>

#include "lshaped/lp/status.h"

namespace lshaped::lp {
namespace {

// Slacks that differ by less than this share of the tolerance differ only by rounding.
constexpr double kTieShare = 1e-2;
// A tied pivot this much smaller than another would ruin the basis, and is probably a zero.
constexpr double kLeastRelativePivot = 1e-4;

}  // namespace

int DantzigPricing::choose(const View& /*view*/, std::span<const Candidate> candidates) {
  const auto order = [](const Candidate& c) { return std::pair(-c.violation, c.variable); };
  return std::ranges::min(candidates, {}, order).variable;
}

int BlandPricing::choose(const View& /*view*/, std::span<const Candidate> candidates) {
  return std::ranges::min(candidates, {}, &Candidate::variable).variable;
}

RatioTest::Choice BlandRatioTest::choose(std::span<Breakpoint> breakpoints, double /*slope*/,
                                         double tolerance) {
  double step = kInfinity;
  for (const Breakpoint& point : breakpoints) {
    step = std::min(step, (std::max(point.slack, 0.0) + kTieShare * tolerance) / point.rate);
  }
  const auto is_tied = [step](const Breakpoint& point) { return point.slack / point.rate <= step; };
  double largest = 0;
  for (const Breakpoint& point : breakpoints) {
    if (is_tied(point)) largest = std::max(largest, point.rate);
  }
  const auto order = [&](const Breakpoint& point) {
    return std::pair(!is_tied(point) || point.rate < kLeastRelativePivot * largest, point.variable);
  };
  const auto first = std::ranges::min_element(breakpoints, {}, order);
  return {.pivot = static_cast<int>(first - breakpoints.begin())};
}

}  // namespace lshaped::lp
