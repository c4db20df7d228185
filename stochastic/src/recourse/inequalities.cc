#include "stochastic/src/recourse/inequalities.h"

#include <bit>

#include "lshaped/base/internal/simd.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "stochastic/src/recourse/inequalities.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace lshaped::stochastic::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

// Products and sums round as in Inequalities::at, so every processor gives the same answer.
Block::Set satisfying(double constant, const lp::Entry* first, const lp::Entry* last,
                      const double* values, Block::Set points) {
  const hn::CappedTag<double, 8> d;
  const int lanes = static_cast<int>(hn::Lanes(d));
  const Block::Set pair = (Block::Set{1} << (2 * lanes)) - 1;
  for (int at = 0; at < Block::kSize; at += 2 * lanes) {
    if ((points >> at & pair) == 0) continue;
    auto low = hn::Set(d, constant);
    auto high = low;
    for (const lp::Entry* term = first; term != last; ++term) {
      const double* const column =
          values + static_cast<std::ptrdiff_t>(term->index) * Block::kSize + at;
      const auto slope = hn::Set(d, term->value);
      low = hn::Add(low, hn::Mul(slope, hn::LoadU(d, column)));
      high = hn::Add(high, hn::Mul(slope, hn::LoadU(d, column + lanes)));
    }
    std::array<std::uint8_t, 16> bits{};
    hn::StoreMaskBits(d, hn::Lt(low, hn::Zero(d)), bits.data());
    hn::StoreMaskBits(d, hn::Lt(high, hn::Zero(d)), bits.data() + 8);
    points &= ~((Block::Set{bits[0]} | Block::Set{bits[8]} << lanes) << at);
  }
  return points;
}

}  // namespace lshaped::stochastic::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace lshaped::stochastic {

Block::Set Inequalities::satisfying(int k, const Block& block, Block::Set points) const {
  const std::span<const lp::Entry> terms = slopes.column(k);
  return LSHAPED_SIMD(satisfying)(constants[k], terms.data(), terms.data() + terms.size(),
                                  block.values(), points);
}

double Block::find_mean(Set points, std::vector<double>& mean) const {
  mean.assign(values_.size() / kSize, 0.0);
  double mass = 0;
  for (; points != 0; points &= points - 1) {
    const int point = std::countr_zero(points);
    mass += probabilities_[point];
    for (std::size_t c = 0; c < mean.size(); ++c)
      mean[c] += probabilities_[point] * values_[c * kSize + point];
  }
  if (mass > 0) {
    for (double& sum : mean) sum /= mass;
  }
  return mass;
}

}  // namespace lshaped::stochastic
#endif
