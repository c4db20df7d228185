// Highway includes this once for each instruction set.
#if defined(LSHAPED_SMALL_INVERSE) == defined(HWY_TARGET_TOGGLE)
#ifdef LSHAPED_SMALL_INVERSE
#undef LSHAPED_SMALL_INVERSE
#else
#define LSHAPED_SMALL_INVERSE
#endif

#include <algorithm>
#include <array>
#include <span>

#include "lp/src/small/blocks-inl.h"
#include "lshaped/lp/sparse_matrix.h"

HWY_BEFORE_NAMESPACE();
namespace lshaped::lp::HWY_NAMESPACE {

// B⁻¹ of a scaled LP, by columns, each with the mask of its nonzero blocks. Its columns go with the
// LP's rows, and its rows with the positions of the basis.
class Inverse {
 public:
  explicit Inverse(int size)
      : blocks(size),
        size_(size),
        entries_(static_cast<std::size_t>(size) * blocks.length, 0.0),
        masks_(blocks.length, 0),
        row_(size) {}

  // B = −I, the basis of the rows' variables.
  void reset() {
    for (int k = 0; k < size_; ++k) {
      double* const entries = column(k);
      blocks.for_each(masks_[k],
                      [&](int at) HWY_ATTR { hn::Store(hn::Zero(kTag), kTag, entries + at); });
      entries[k] = -1;
      masks_[k] = blocks.of(k);
    }
    work += 8.0 * size_;
  }

  // result ← result + factor · B⁻¹eₖ
  HWY_INLINE void add_column(int k, double factor, BlockVector& result) {
    add_multiple(blocks, masks_[k], factor, column(k), result.values.data());
    result.mask |= masks_[k];
    count(masks_[k], 1);
  }

  // result ← B⁻¹a
  void solve(std::span<const Entry> a, BlockVector& result) {
    result.clear(blocks);
    for (const auto [k, value] : a) add_column(k, value, result);
    result.mask = remove_noise(result.mask, result.values.data());
  }

  // duals ← B⁻ᵀcosts, and the squared norms of the rows of B⁻¹.
  void get_duals_and_weights(const double* costs, double* duals, Aligned<double>& weights) {
    std::ranges::fill(weights, 0.0);
    double* const squares = weights.data();
    for (int k = 0; k < size_; ++k) {
      const double* const entries = column(k);
      std::array<hn::Vec<Tag>, kLanes / kStep> sums;
      sums.fill(hn::Zero(kTag));
      blocks.for_each(masks_[k], [&](unsigned at) HWY_ATTR {
        const auto entry = hn::Load(kTag, entries + at);
        auto& sum = sums[at % kLanes / kStep];
        sum = hn::Add(sum, hn::Mul(entry, hn::Load(kTag, costs + at)));
        hn::Store(hn::Add(hn::Load(kTag, squares + at), hn::Mul(entry, entry)), kTag, squares + at);
      });
      std::array<double, kLanes> parts;
      for (std::size_t s = 0; s < sums.size(); ++s) hn::StoreU(sums[s], kTag, &parts[s * kStep]);
      duals[k] = (parts[0] + parts[1]) + (parts[2] + parts[3]);
      count(masks_[k], 1);
    }
  }

  // The nonzeros of a row. They hold until the next call.
  std::span<const Entry> row(int position) {
    const hn::RebindToUnsigned<Tag> words;
    const auto block = hn::Set(words, blocks.of(position));
    Entry* end = row_.data();
    for (int first = 0; first < size_; first += 64) {
      Mask columns = 0;
      for (int k = first, last = std::min(first + 64, size_); k < last; k += kStep) {
        std::uint8_t bytes[8];
        hn::StoreMaskBits(words, hn::TestBit(hn::Load(words, &masks_[k]), block), bytes);
        columns |= Mask{bytes[0]} << (k - first);
      }
      for (; columns != 0; columns &= columns - 1) {
        const int k = first + std::countr_zero(columns);
        *end = {k, column(k)[position]};
        end += end->value != 0 ? 1 : 0;
      }
    }
    work += 30 + 0.3 * size_;
    return {row_.data(), end};
  }

  // The column a takes a position, given α = B⁻¹a and that position's row ρ. If `tau` is given, it
  // gains B⁻¹ρ in the blocks of α, by the old inverse.
  template <bool HasTau>
  void exchange(int position, const BlockVector& alpha, std::span<const Entry> rho,
                double* tau = nullptr) {
    const double* const source = alpha.values.data();
    const double reciprocal = 1 / source[position];
    const Mask mask = alpha.mask;
    const Mask own = blocks.of(position);
    const auto noise = hn::Set(kTag, kNoise);
    for (const auto [k, value] : rho) {
      double* const entries = column(k);
      const auto weight = hn::Set(kTag, value);
      const auto factor = hn::Set(kTag, value * reciprocal);
      const Mask nonzero = blocks.where(mask, [&](int at) HWY_ATTR {
        const auto old = hn::Load(kTag, entries + at);
        if constexpr (HasTau)
          hn::Store(hn::Add(hn::Load(kTag, tau + at), hn::Mul(weight, old)), kTag, tau + at);
        const auto entry = hn::Sub(old, hn::Mul(factor, hn::Load(kTag, source + at)));
        const auto counts = hn::Gt(hn::Abs(entry), noise);
        hn::Store(hn::IfThenElseZero(counts, entry), kTag, entries + at);
        return counts;
      });
      entries[position] = value * reciprocal;
      masks_[k] = (masks_[k] & ~mask) | nonzero | own;
    }
    count(mask, static_cast<double>(rho.size()));
  }

  // The same at a position whose row and column are still those of −I: a step of substitution.
  void substitute(int position, std::span<const Entry> a) {
    const double reciprocal = 1 / std::ranges::find(a, position, &Entry::index)->value;
    double* const entries = column(position);
    Mask mask = 0;
    for (const auto [k, value] : a) {
      if (k == position) continue;
      add_multiple(blocks, masks_[k], -value * reciprocal, column(k), entries);
      mask |= masks_[k];
      count(masks_[k], 1);
    }
    masks_[position] |= remove_noise(mask, entries);
    entries[position] = reciprocal;
  }

  const Blocks blocks;
  double work = 0;

 private:
  static constexpr double kNoise = 1e-13;  // What is left where ordinary entries cancel.

  double* column(int k) { return entries_.data() + static_cast<std::size_t>(k) * blocks.length; }
  void count(Mask mask, double columns) { work += columns * (6 + 0.25 * blocks.size_of(mask)); }

  Mask remove_noise(Mask mask, double* values) const {
    const auto noise = hn::Set(kTag, kNoise);
    return blocks.where(mask, [&](int at) HWY_ATTR {
      const auto value = hn::Load(kTag, values + at);
      const auto counts = hn::Gt(hn::Abs(value), noise);
      hn::Store(hn::IfThenElseZero(counts, value), kTag, values + at);
      return counts;
    });
  }

  int size_;
  Aligned<double> entries_;
  Aligned<Mask> masks_;
  std::vector<Entry> row_;
};

}  // namespace lshaped::lp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
