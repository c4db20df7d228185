#include "lp/src/algebra/dense_rows.h"

#include <algorithm>
#include <array>
#include <cstdint>
#include <utility>

#include "lshaped/base/internal/simd.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "lp/src/algebra/dense_rows.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace lshaped::lp::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
constexpr hn::CappedTag<double, 4> kTag;
constexpr std::size_t kLanes = hn::MaxLanes(kTag);

// Keeps kVectors of the result in registers while it goes through the terms.
template <std::size_t kVectors>
HWY_INLINE void add_strips(const double* rows, std::size_t stride, std::span<const Entry> terms,
                           double* result, std::size_t& at) {
  for (; at + kVectors * kLanes <= stride; at += kVectors * kLanes) {
    std::array<hn::Vec<decltype(kTag)>, kVectors> sums;
    for (std::size_t k = 0; k < kVectors; ++k) sums[k] = hn::LoadU(kTag, result + at + k * kLanes);
    for (const auto [index, value] : terms) {
      const double* const row = rows + index * stride + at;
      for (std::size_t k = 0; k < kVectors; ++k)
        sums[k] += hn::Set(kTag, value) * hn::LoadU(kTag, row + k * kLanes);
    }
    for (std::size_t k = 0; k < kVectors; ++k) hn::StoreU(sums[k], kTag, result + at + k * kLanes);
  }
}

void add_combination(const double* rows, std::size_t stride, std::span<const Entry> terms,
                     double* result) {
  std::size_t at = 0;
  add_strips<8>(rows, stride, terms, result, at);
  add_strips<4>(rows, stride, terms, result, at);
  add_strips<2>(rows, stride, terms, result, at);
  add_strips<1>(rows, stride, terms, result, at);
}

// Keeps kBlocks of v and of the sums in registers while it goes through the terms.
template <std::size_t kBlocks>
HWY_INLINE void update_blocks(double* rows, std::size_t stride, std::span<const Entry> terms,
                              const double* v, double* result, std::span<const int>& blocks) {
  for (; blocks.size() >= kBlocks; blocks = blocks.subspan(kBlocks)) {
    for (std::size_t lane = 0; lane < 4; lane += kLanes) {
      std::array<std::size_t, kBlocks> at{};
      std::array<hn::Vec<decltype(kTag)>, kBlocks> factors;
      std::array<hn::Vec<decltype(kTag)>, kBlocks> sums;
      for (std::size_t k = 0; k < kBlocks; ++k) {
        at[k] = blocks[k] + lane;
        factors[k] = hn::LoadU(kTag, v + at[k]);
        sums[k] = hn::Zero(kTag);
      }
      for (const auto [index, value] : terms) {
        double* const row = rows + index * stride;
        for (std::size_t k = 0; k < kBlocks; ++k) {
          const auto old = hn::LoadU(kTag, row + at[k]);
          sums[k] += hn::Set(kTag, value) * old;
          hn::StoreU(old + hn::Set(kTag, value) * factors[k], kTag, row + at[k]);
        }
      }
      for (std::size_t k = 0; k < kBlocks; ++k) hn::StoreU(sums[k], kTag, result + at[k]);
    }
  }
}

void add_outer_product(double* rows, std::size_t stride, std::span<const Entry> terms,
                       const double* v, double* sums, int* room) {
  std::size_t count = 0;
  for (std::size_t at = 0; at < stride; at += 4) {
    auto any = hn::Zero(kTag);
    for (std::size_t lane = 0; lane < 4; lane += kLanes)
      any = hn::Or(any, hn::LoadU(kTag, v + at + lane));
    room[count] = static_cast<int>(at);
    count += hn::AllTrue(kTag, any == hn::Zero(kTag)) ? 0 : 1;
  }
  std::span<const int> blocks(room, count);
  update_blocks<6>(rows, stride, terms, v, sums, blocks);
  update_blocks<4>(rows, stride, terms, v, sums, blocks);
  update_blocks<3>(rows, stride, terms, v, sums, blocks);
  update_blocks<2>(rows, stride, terms, v, sums, blocks);
  update_blocks<1>(rows, stride, terms, v, sums, blocks);
}

void multiply(const double* rows, std::span<const double> v, std::span<double> result) {
  for (double& product : result) {
    std::array<double, 4> sums{};
    for (std::size_t lane = 0; lane < 4; lane += kLanes) {
      auto sum = hn::Zero(kTag);
      for (std::size_t at = lane; at < v.size(); at += 4)
        sum += hn::LoadU(kTag, rows + at) * hn::LoadU(kTag, v.data() + at);
      hn::StoreU(sum, kTag, sums.data() + lane);
    }
    product = (sums[0] + sums[1]) + (sums[2] + sums[3]);
    rows += v.size();
  }
}

double largest(std::span<const double> values) {
  auto most = hn::Zero(kTag);
  for (std::size_t at = 0; at < values.size(); at += kLanes)
    most = hn::Max(most, hn::Abs(hn::LoadU(kTag, values.data() + at)));
  return hn::GetLane(hn::MaxOfLanes(kTag, most));
}

}  // namespace lshaped::lp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace lshaped::lp {

void DenseRows::assign(int rows, int columns) {
  rows_ = rows;
  stride_ = (static_cast<std::size_t>(columns) + 3) / 4 * 4;
  if (stride_ % 64 == 0) stride_ += 4;  // Or a column would fall into a few sets of the cache.
  storage_.assign(rows * stride_ + 4, 0.0);
  offset_ = -(reinterpret_cast<std::uintptr_t>(storage_.data()) / sizeof(double)) % 4;
}

void DenseRows::grow(int rows, int columns) {
  constexpr int kSpare = 8;  // So that growing by one seldom copies.
  const bool is_narrow = static_cast<std::size_t>(columns) > stride_;
  if (is_narrow || rows > rows_) {
    DenseRows larger;
    larger.assign(rows + kSpare + rows / 8,
                  is_narrow ? columns + kSpare : static_cast<int>(stride_));
    for (int i = 0; i < std::min(rows_, rows); ++i)
      std::ranges::copy((*this)[i], larger[i].begin());
    *this = std::move(larger);
  }
}

double DenseRows::largest() const { return LSHAPED_SIMD(largest)(storage_); }

void DenseRows::add_combination(std::span<const Entry> terms, std::span<double> result) const {
  LSHAPED_SIMD(add_combination)(data(), stride_, terms, result.data());
}

void DenseRows::add_outer_product(std::span<const Entry> terms, std::span<const double> v,
                                  std::span<double> sums) {
  blocks_.resize(stride_ / 4);
  LSHAPED_SIMD(add_outer_product)(data(), stride_, terms, v.data(), sums.data(), blocks_.data());
}

void DenseRows::multiply(std::span<const double> v, std::span<double> result) const {
  LSHAPED_SIMD(multiply)(data(), v, result);
}

}  // namespace lshaped::lp
#endif
