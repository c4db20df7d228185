#include "lshaped/base/internal/vectors.h"

#include <array>
#include <numeric>

#include "lshaped/base/internal/simd.h"
#include "lshaped/base/status.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "base/src/vectors/vectors.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace lshaped::dense::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
using Tag = hn::CappedTag<double, kBlock / 2>;

// Calls values(at, low, high) for two vectors at a time, and keeps the greatest in each lane.
template <class Values>
HWY_INLINE Extreme find_greatest(int size, const Values& values) {
  const Tag d;
  const int lanes = static_cast<int>(hn::Lanes(d));
  auto best_low = hn::Set(d, -kInfinity);
  auto best_high = best_low;
  auto at_low = hn::Zero(d);
  auto at_high = at_low;
  auto place = at_low;
  const auto step = hn::Set(d, 2 * lanes);
  for (int at = 0; at < size; at += 2 * lanes, place = hn::Add(place, step)) {
    auto low = hn::Zero(d);
    auto high = low;
    values(at, low, high);
    at_low = hn::IfThenElse(hn::Gt(low, best_low), place, at_low);
    at_high = hn::IfThenElse(hn::Gt(high, best_high), place, at_high);
    best_low = hn::Max(low, best_low);
    best_high = hn::Max(high, best_high);
  }
  const auto best = hn::MaxOfLanes(d, hn::Max(best_low, best_high));
  if (!(hn::GetLane(best) > -kInfinity)) return {-kInfinity};
  const auto none = hn::Set(d, kInfinity);
  at_low = hn::IfThenElse(hn::Eq(best_low, best), hn::Add(at_low, hn::Iota(d, 0)), none);
  at_high = hn::IfThenElse(hn::Eq(best_high, best), hn::Add(at_high, hn::Iota(d, lanes)), none);
  const double first = hn::GetLane(hn::MinOfLanes(d, hn::Min(at_low, at_high)));
  if (!(first < size)) return {-kInfinity};
  return {hn::GetLane(best), static_cast<int>(first)};
}

Extreme find_highest(std::span<const double> blocks, std::span<const double> x) {
  const Tag d;
  const std::size_t lanes = hn::Lanes(d);
  const std::size_t width = x.size() + 1;
  const auto size = static_cast<int>(blocks.size() / width);
  return find_greatest(size, [&](unsigned at, auto& low, auto& high) HWY_ATTR {
    const double* numbers = blocks.data() + (at - at % kBlock) * width + at % kBlock;
    low = hn::LoadU(d, numbers);
    high = hn::LoadU(d, numbers + lanes);
    for (const double value : x) {
      numbers += kBlock;
      const auto factor = hn::Set(d, value);
      low = hn::Add(low, hn::Mul(factor, hn::LoadU(d, numbers)));
      high = hn::Add(high, hn::Mul(factor, hn::LoadU(d, numbers + lanes)));
    }
  });
}

Extreme find_least(std::span<const double> values) {
  const Tag d;
  const std::size_t lanes = hn::Lanes(d);
  const Extreme found =
      find_greatest(static_cast<int>(values.size()), [&](int at, auto& low, auto& high) HWY_ATTR {
        low = hn::Neg(hn::LoadU(d, values.data() + at));
        high = hn::Neg(hn::LoadU(d, values.data() + at + lanes));
      });
  return {-found.value, found.index};
}

void compute_ratios(const RatioInputs& inputs, std::span<double> ratios) {
  const Tag d;
  const auto sign = hn::Set(d, inputs.sign);
  const auto least = hn::Set(d, inputs.least_pivot);
  const auto tie = hn::Set(d, inputs.tie);
  const auto none = hn::Set(d, kInfinity);
  const double* const row = inputs.row;
  const double* const directions = inputs.directions;
  const double* const reduced_costs = inputs.reduced_costs;
  for (std::size_t j = 0; j < ratios.size(); j += hn::Lanes(d)) {
    const auto direction = hn::LoadU(d, directions + j);
    const auto pivot = hn::Mul(hn::Mul(direction, sign), hn::LoadU(d, row + j));
    const auto room = hn::Max(hn::Mul(direction, hn::LoadU(d, reduced_costs + j)), hn::Zero(d));
    const auto ratio = hn::Div(hn::Add(room, tie), hn::Max(pivot, least));
    hn::StoreU(hn::IfThenElse(hn::Gt(pivot, least), ratio, none), d, ratios.data() + j);
  }
}

// It keeps a sum for each place in a block, whatever the vectors' length.
double dot(const double* one, std::span<const double> other) {
  const Tag d;
  std::array<double, kBlock> sums{};
  for (std::size_t place = 0; place < kBlock; place += hn::Lanes(d)) {
    auto sum = hn::Zero(d);
    for (std::size_t j = place; j < other.size(); j += kBlock)
      sum = hn::Add(sum, hn::Mul(hn::LoadU(d, one + j), hn::LoadU(d, other.data() + j)));
    hn::StoreU(sum, d, sums.data() + place);
  }
  return std::accumulate(sums.begin(), sums.end(), 0.0);
}

void subtract_multiple(double factor, const double* source, std::span<double> target) {
  const Tag d;
  const auto times = hn::Set(d, factor);
  for (std::size_t j = 0; j < target.size(); j += hn::Lanes(d)) {
    const auto term = hn::Mul(times, hn::LoadU(d, source + j));
    hn::StoreU(hn::Sub(hn::LoadU(d, target.data() + j), term), d, target.data() + j);
  }
}

void subtract_multiples(std::span<const double> factors, std::span<const double> source,
                        double* matrix, int stride) {
  for (const double factor : factors) {
    if (factor != 0) subtract_multiple(factor, source.data(), {matrix, source.size()});
    matrix += stride;
  }
}

}  // namespace lshaped::dense::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace lshaped::dense {

Extreme find_highest(std::span<const double> blocks, std::span<const double> x) {
  return LSHAPED_SIMD(find_highest)(blocks, x);
}

Extreme find_least(std::span<const double> values) { return LSHAPED_SIMD(find_least)(values); }

void compute_ratios(const RatioInputs& inputs, std::span<double> ratios) {
  LSHAPED_SIMD(compute_ratios)(inputs, ratios);
}

double dot(const double* one, std::span<const double> other) {
  return LSHAPED_SIMD(dot)(one, other);
}

void subtract_multiple(double factor, const double* source, std::span<double> target) {
  LSHAPED_SIMD(subtract_multiple)(factor, source, target);
}

void subtract_multiples(std::span<const double> factors, std::span<const double> source,
                        double* matrix, int stride) {
  LSHAPED_SIMD(subtract_multiples)(factors, source, matrix, stride);
}

}  // namespace lshaped::dense
#endif
