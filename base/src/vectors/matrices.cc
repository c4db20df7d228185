#include "lshaped/base/internal/matrices.h"

#include <algorithm>
#include <array>

#include "lshaped/base/internal/simd.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "base/src/vectors/matrices.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace lshaped::dense::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
using Tag = hn::CappedTag<double, kBlock / 2>;

// Adds up term(j) with a sum for each place in a block, whatever the vectors' length.
template <class Term>
HWY_INLINE double sum_terms(std::size_t size, const Term& term) {
  constexpr std::size_t kHalf = kBlock / 2;
  const Tag d;
  std::array<double, kHalf> sums{};
  for (std::size_t place = 0; place < kHalf; place += hn::Lanes(d)) {
    auto low = hn::Zero(d);
    auto high = low;
    for (std::size_t j = place; j < size; j += kBlock) {
      low = hn::Add(low, term(j));
      high = hn::Add(high, term(j + kHalf));
    }
    hn::StoreU(hn::Add(low, high), d, sums.data() + place);
  }
  return (sums[0] + sums[1]) + (sums[2] + sums[3]);
}

// Four rows share each pass over the result.
int combine_rows(std::span<const double> factors, const double* matrix, int stride,
                 std::span<double> result) {
  const Tag d;
  std::ranges::fill(result, 0.0);
  int used = 0;
  for (std::size_t next = 0;;) {
    std::array<double, 4> times{};
    std::array<const double*, 4> rows{};
    int count = 0;
    for (; next < factors.size() && count < 4; ++next) {
      times[count] = factors[next];
      rows[count] = matrix + next * stride;
      count += factors[next] != 0 ? 1 : 0;
    }
    if (count == 0) return used;
    used += count;
    std::fill(rows.begin() + count, rows.end(), rows[0]);
    const auto t0 = hn::Set(d, times[0]);
    const auto t1 = hn::Set(d, times[1]);
    const auto t2 = hn::Set(d, times[2]);
    const auto t3 = hn::Set(d, times[3]);
    const auto [r0, r1, r2, r3] = rows;
    double* const sums = result.data();
    for (std::size_t j = 0; j < result.size(); j += hn::Lanes(d)) {
      const auto low =
          hn::Add(hn::Mul(t0, hn::LoadU(d, r0 + j)), hn::Mul(t1, hn::LoadU(d, r1 + j)));
      const auto high =
          hn::Add(hn::Mul(t2, hn::LoadU(d, r2 + j)), hn::Mul(t3, hn::LoadU(d, r3 + j)));
      hn::StoreU(hn::Add(hn::LoadU(d, sums + j), hn::Add(low, high)), d, sums + j);
    }
  }
}

void sum_squares(int rows, const double* matrix, int stride, std::span<double> result) {
  const Tag d;
  const std::size_t lanes = hn::Lanes(d);
  for (std::size_t j = 0; j < result.size(); j += 2 * lanes) {
    auto low = hn::Zero(d);
    auto high = low;
    const double* numbers = matrix + j;
    for (int i = 0; i < rows; ++i, numbers += stride) {
      const auto first = hn::LoadU(d, numbers);
      const auto second = hn::LoadU(d, numbers + lanes);
      low = hn::Add(low, hn::Mul(first, first));
      high = hn::Add(high, hn::Mul(second, second));
    }
    hn::StoreU(low, d, result.data() + j);
    hn::StoreU(high, d, result.data() + j + lanes);
  }
}

void multiply(const double* matrix, std::span<const double> x, std::span<double> result) {
  const Tag d;
  for (double& product : result) {
    product = sum_terms(x.size(), [&](std::size_t j) HWY_ATTR {
      return hn::Mul(hn::LoadU(d, matrix + j), hn::LoadU(d, x.data() + j));
    });
    matrix += x.size();
  }
}

double squared_distance(const double* one, std::span<const double> other) {
  const Tag d;
  return sum_terms(other.size(), [&](std::size_t j) HWY_ATTR {
    const auto difference = hn::Sub(hn::LoadU(d, one + j), hn::LoadU(d, other.data() + j));
    return hn::Mul(difference, difference);
  });
}

}  // namespace lshaped::dense::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace lshaped::dense {

int combine_rows(std::span<const double> factors, const double* matrix, int stride,
                 std::span<double> result) {
  return LSHAPED_SIMD(combine_rows)(factors, matrix, stride, result);
}

void sum_squares(int rows, const double* matrix, int stride, std::span<double> result) {
  LSHAPED_SIMD(sum_squares)(rows, matrix, stride, result);
}

void multiply(const double* matrix, std::span<const double> x, std::span<double> result) {
  LSHAPED_SIMD(multiply)(matrix, x, result);
}

double squared_distance(const double* one, std::span<const double> other) {
  return LSHAPED_SIMD(squared_distance)(one, other);
}

}  // namespace lshaped::dense
#endif
