#include "lp/src/simplex/tableau_row.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "lp/src/algebra/set_bits.h"
#include "lshaped/base/internal/simd.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "lp/src/simplex/tableau_row.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace lshaped::lp::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
constexpr hn::CappedTag<double, 4> kTag;
constexpr int kLanes = hn::MaxLanes(kTag);

HWY_INLINE int passes(const TableauRow::Screen& screen, const double* row, int j) {
  const double entry = screen.sign * row[j];
  const std::int8_t direction = screen.directions[j];
  const double rate = direction == kEither ? std::abs(entry) : direction * entry;
  const double slack = std::copysign(1.0, entry) * screen.reduced_costs[j];
  return static_cast<int>(rate > screen.least_pivot) &
         static_cast<int>(!(slack > screen.step * rate));
}

int select_listed(const TableauRow::Screen screen, const double* row, std::span<const int> listed,
                  int* found) {
  int count = 0;
  for (const int j : listed) {
    found[count] = j;
    count += passes(screen, row, j);
  }
  return count;
}

int select_full(const TableauRow::Screen screen, const double* row, int j, int end, int* found) {
  const hn::Rebind<int, decltype(kTag)> integers;
  const hn::Rebind<std::int8_t, decltype(kTag)> bytes;
  int count = 0;
  for (; j + kLanes <= end; j += kLanes) {
    const auto entry = hn::Set(kTag, screen.sign) * hn::LoadU(kTag, row + j);
    const auto direction =
        hn::PromoteTo(kTag, hn::PromoteTo(integers, hn::LoadU(bytes, screen.directions + j)));
    const auto rate =
        hn::IfThenElse(direction == hn::Set(kTag, kEither), hn::Abs(entry), direction * entry);
    const auto slack =
        hn::Xor(hn::And(entry, hn::SignBit(kTag)), hn::LoadU(kTag, screen.reduced_costs + j));
    const auto kept = hn::AndNot(slack > hn::Set(kTag, screen.step) * rate,
                                 rate > hn::Set(kTag, screen.least_pivot));
    std::array<std::uint8_t, 8> bits{};
    hn::StoreMaskBits(kTag, kept, bits.data());
    hn::StoreU(hn::LoadU(integers, kSetBits[bits[0]].data()) + hn::Set(integers, j), integers,
               found + count);
    count += static_cast<int>(hn::CountTrue(kTag, kept));
  }
  for (; j < end; ++j) {
    found[count] = j;
    count += passes(screen, row, j);
  }
  return count;
}

void subtract_full(const double* row, double multiple, std::span<double> v) {
  std::size_t j = 0;
#pragma GCC unroll 2
  for (; j + kLanes <= v.size(); j += kLanes) {
    hn::StoreU(hn::LoadU(kTag, &v[j]) - hn::Set(kTag, multiple) * hn::LoadU(kTag, row + j), kTag,
               &v[j]);
  }
  for (; j < v.size(); ++j) v[j] -= multiple * row[j];
}

}  // namespace lshaped::lp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace lshaped::lp {

void TableauRow::resize(int variables) {
  values_.resize(variables);
  is_full_ = false;
}

SparseVector& TableauRow::start(bool is_full) {
  is_full_ ? std::fill(values_.dense().begin(), values_.dense().end(), 0.0) : values_.clear();
  is_full_ = is_full;
  return values_;
}

const SparseVector& TableauRow::listed() {
  if (is_full_) values_.reindex();
  is_full_ = false;
  return values_;
}

int TableauRow::select(const Screen& screen, int begin, int end, int* found) const {
  const double* const row = values_.dense().data();
  if (is_full_) return LSHAPED_SIMD(select_full)(screen, row, begin, end, found);
  return LSHAPED_SIMD(select_listed)(screen, row, values_.nonzeros().subspan(begin, end - begin),
                                     found);
}

void TableauRow::subtract_from(std::span<double> v, double multiple) const {
  if (is_full_) return LSHAPED_SIMD(subtract_full)(values_.dense().data(), multiple, v);
  for (const int j : values_.nonzeros()) v[j] -= multiple * values_[j];
}

}  // namespace lshaped::lp
#endif
