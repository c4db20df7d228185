#include "lshaped/lp/sparse_vector.h"

#include <array>
#include <cstdint>

#include "lp/src/algebra/set_bits.h"
#include "lshaped/base/internal/simd.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "lp/src/algebra/sparse_vector.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace lshaped::lp::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

int list_nonzeros(std::span<double> values, int* indices) {
  const hn::CappedTag<double, 4> reals;
  const hn::Rebind<int, decltype(reals)> integers;
  const auto lanes = static_cast<int>(hn::Lanes(reals));
  const auto size = static_cast<int>(values.size());
  int count = 0;
  int i = 0;
  for (; i + lanes <= size; i += lanes) {
    const auto x = hn::LoadU(reals, &values[i]);
    const auto kept = hn::Not(hn::Abs(x) <= hn::Set(reals, SparseVector::kTiny));
    hn::StoreU(hn::IfThenElseZero(kept, x), reals, &values[i]);
    std::array<std::uint8_t, 8> bits{};
    hn::StoreMaskBits(reals, kept, bits.data());
    hn::StoreU(hn::LoadU(integers, kSetBits[bits[0]].data()) + hn::Set(integers, i), integers,
               indices + count);
    count += static_cast<int>(hn::CountTrue(reals, kept));
  }
  for (; i < size; ++i) {
    const bool kept = !(std::abs(values[i]) <= SparseVector::kTiny);
    values[i] *= static_cast<double>(kept);
    indices[count] = i;
    count += static_cast<int>(kept);
  }
  return count;
}

}  // namespace lshaped::lp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace lshaped::lp {

void SparseVector::reindex() { count_ = LSHAPED_SIMD(list_nonzeros)(values_, indices_.data()); }

}  // namespace lshaped::lp
#endif
