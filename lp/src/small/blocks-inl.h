// Highway includes this once for each instruction set.
#if defined(LSHAPED_SMALL_BLOCKS) == defined(HWY_TARGET_TOGGLE)
#ifdef LSHAPED_SMALL_BLOCKS
#undef LSHAPED_SMALL_BLOCKS
#else
#define LSHAPED_SMALL_BLOCKS
#endif

#include <hwy/highway.h>

#include <algorithm>
#include <bit>
#include <boost/align/aligned_allocator.hpp>
#include <cstdint>
#include <vector>

HWY_BEFORE_NAMESPACE();
namespace lshaped::lp::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

// Sums are taken as in vectors of this length, so that every processor gives the same answer.
inline constexpr int kLanes = 4;
using Tag = hn::CappedTag<double, kLanes>;
inline constexpr Tag kTag;
inline constexpr int kStep = static_cast<int>(hn::MaxLanes(kTag));

template <class T>
using Aligned = std::vector<T, boost::alignment::aligned_allocator<T, kLanes * sizeof(T)>>;

using Mask = std::uint64_t;  // A set of blocks.

// A vector's places, cut into at most 64 blocks. Loops skip the blocks that hold only zeros, so one
// piece of code suits both sparse and dense vectors.
struct Blocks {
  explicit Blocks(int size)
      : width(kLanes * (1 + (size - 1) / (64 * kLanes))),
        length((size + width - 1) / width * width),
        all(~Mask{0} >> (64 - length / width)) {}

  [[nodiscard]] Mask of(int place) const { return Mask{1} << (place / width); }
  [[nodiscard]] int size_of(Mask mask) const { return std::popcount(mask) * width; }

  // Calls visit(place) for the first place of each vector register in the blocks.
  template <class Visit>
  HWY_INLINE void for_each(Mask mask, const Visit& visit) const {
    const int size = width;
    for (; mask != 0; mask &= mask - 1) {
      int at = std::countr_zero(mask) * size;
      const int end = at + size;
      do {
        visit(at);
      } while ((at += kStep) < end);
    }
  }

  // The same where visit() returns a comparison. Gives the blocks in which that held somewhere.
  template <class Visit>
  HWY_INLINE Mask where(Mask mask, const Visit& visit) const {
    const int size = width;
    Mask found = 0;
    for (; mask != 0; mask &= mask - 1) {
      const int block = std::countr_zero(mask);
      int at = block * size;
      auto holds = visit(at);
      for (const int end = at + size; (at += kStep) < end;) holds = hn::Or(holds, visit(at));
      found |= Mask{!hn::AllFalse(kTag, holds)} << block;
    }
    return found;
  }

  int width;
  int length;  // With padding.
  Mask all;
};

// Calls visit(place) for the lanes in which a comparison holds. It is rarely any.
template <class Holds, class Visit>
HWY_INLINE void for_each_lane(Holds holds, int at, const Visit& visit) {
  if (HWY_LIKELY(hn::AllFalse(kTag, holds))) return;
  std::uint8_t bytes[8];
  hn::StoreMaskBits(kTag, holds, bytes);
  for (unsigned lanes = bytes[0]; lanes != 0; lanes &= lanes - 1)
    visit(at + std::countr_zero(lanes));
}

// It is zero outside its mask.
struct BlockVector {
  explicit BlockVector(const Blocks& blocks) : values(blocks.length, 0.0) {}

  void clear(const Blocks& blocks) {
    if (mask == 0) return;
    std::fill(values.begin() + std::countr_zero(mask) * blocks.width,
              values.begin() + (64 - std::countl_zero(mask)) * blocks.width, 0.0);
    mask = 0;
  }

  Aligned<double> values;
  Mask mask = 0;
};

// Of 0 and term(place), for the places below `size`. What pads them to kLanes must not count.
template <class Term>
HWY_INLINE double greatest(int size, const Term& term) {
  auto most = hn::Zero(kTag);
  for (int at = 0; at < size; at += kStep) most = hn::Max(most, term(at));
  return hn::GetLane(hn::MaxOfLanes(kTag, most));
}

HWY_INLINE double greatest_magnitude(const double* values, int size) {
  return greatest(size, [&](int at) HWY_ATTR { return hn::Abs(hn::LoadU(kTag, values + at)); });
}

// target ← target + factor · source, in some blocks.
HWY_INLINE void add_multiple(const Blocks& blocks, Mask mask, double factor, const double* source,
                             double* target) {
  const auto times = hn::Set(kTag, factor);
  blocks.for_each(mask, [&](int at) HWY_ATTR {
    const auto term = hn::Mul(times, hn::Load(kTag, source + at));
    hn::Store(hn::Add(hn::Load(kTag, target + at), term), kTag, target + at);
  });
}

}  // namespace lshaped::lp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
