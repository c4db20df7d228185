// Highway includes this once for each instruction set.
#if defined(LSHAPED_SMALL_INVERSE) == defined(HWY_TARGET_TOGGLE)
#ifdef LSHAPED_SMALL_INVERSE
#undef LSHAPED_SMALL_INVERSE
#else
#define LSHAPED_SMALL_INVERSE
#endif

#include <algorithm>
#include <array>
#include <cmath>
#include <span>

#include "lp/src/small/blocks-inl.h"
#include "lshaped/lp/sparse_matrix.h"

HWY_BEFORE_NAMESPACE();
namespace lshaped::lp::HWY_NAMESPACE {

// B⁻¹a, with a list of the runs of kLanes places that hold its nonzeros.
struct Solved : BlockVector {
  explicit Solved(const Blocks& blocks) : BlockVector(blocks), runs(blocks.length / kLanes + 4) {}

  std::vector<int> runs;  // Their first places. The last is repeated thrice more.
  int count = 0;
};

// B⁻¹ of a scaled LP, by columns, each with a mask of the blocks that may hold nonzeros. Its
// columns go with the LP's rows, and its rows with the positions of the basis.
class Inverse {
 public:
  explicit Inverse(int size)
      : blocks(size),
        size_(size),
        stride_(blocks.length + (blocks.length % 32 == 0 ? 2 * kLanes : 0)),
        entries_(static_cast<std::size_t>(size) * stride_, 0.0),
        masks_(blocks.length, 0),
        has_changed_(size, 0),
        runs_(static_cast<std::size_t>(size) * blocks.length / kLanes + 1),
        row_(size) {
    for (int at = 0; at < blocks.length; at += kLanes) block_of_run_.push_back(blocks.of(at));
  }

  // B = −I, the basis of the rows' variables.
  void reset() {
    clear();
    for (int k = 0; k < size_; ++k) {
      column(k)[k] = -1;
      masks_[k] = block_of_run_[k / kLanes];
    }
    std::ranges::fill(has_changed_, 1);
    listed_ = 0;
    is_listed_ = false;
    work += 12.0 * size_;
  }

  // Calls copy(numbers, count) on all that a snapshot holds. To restore one, clear() comes first.
  template <class Copy>
  HWY_INLINE void transfer(const Copy& copy) {
    list();
    copy(&listed_, 1);
    copy(masks_.data(), size_);
    copy(runs_.data(), listed_);
    double* const base = entries_.data();
    const std::ptrdiff_t stride = stride_;
    for (const Run run : std::span(runs_).first(listed_))
      copy(base + run.column * stride + run.first, kLanes);
    spread_ = 0;
  }

  // It counts no work, which would depend on who used the inverse last.
  void clear() {
    const double before = work;
    list();
    work = before;
    double* const base = entries_.data();
    const std::ptrdiff_t stride = stride_;
    for (const Run run : std::span(runs_).first(listed_))
      std::fill_n(base + run.column * stride + run.first, kLanes, 0.0);
  }

  // Lists the runs with nonzeros, and removes noise from the entries and the masks. Only the
  // columns that have changed are looked at.
  void list() {
    if (std::exchange(is_listed_, true)) return;
    Run* end = runs_.data();
    for (const Run run : std::span(runs_).first(listed_)) {
      *end = run;
      end += 1 - has_changed_[run.column];
    }
    work += 0.5 * (listed_ + size_);
    const Mask* const block_of_run = block_of_run_.data();
    for (int k = 0; k < size_; ++k) {
      if (std::exchange(has_changed_[k], 0) == 0) continue;
      double* const entries = column(k);
      Mask mask = 0;
      for_each_run(masks_[k], [&](unsigned first) HWY_ATTR {
        const bool is_any = remove_noise(entries + first);
        *end = {static_cast<std::uint16_t>(k), static_cast<std::uint16_t>(first)};
        end += is_any ? 1 : 0;
        mask |= block_of_run[first / kLanes] & -Mask{is_any};
      });
      work += 8 + 0.5 * blocks.size_of(std::exchange(masks_[k], mask));
    }
    listed_ = static_cast<int>(end - runs_.data());
    spread_ = 0;
  }

  // Exchanges only add to the masks. Once that has gone far, this takes out what has cancelled.
  void tighten_masks() {
    if (spread_ * blocks.width > kLanes * listed_) list();
  }

  // result ← result + factor · B⁻¹eₖ
  HWY_INLINE void add_column(int k, double factor, BlockVector& result) {
    add_multiple(blocks, masks_[k], factor, column(k), result.values.data());
    result.mask |= masks_[k];
    count(masks_[k]);
  }

  // result ← B⁻¹a
  void solve(std::span<const Entry> a, Solved& result) {
    result.clear(blocks);
    for (const auto [k, value] : a) add_column(k, value, result);
    double* const values = result.values.data();
    int* const runs = result.runs.data();
    int count = 0;
    Mask mask = 0;
    for_each_run(result.mask, [&](int first) HWY_ATTR {
      const bool is_any = remove_noise(values + first);
      runs[count] = first;
      count += is_any ? 1 : 0;
      mask |= block_of_run_[first / kLanes] & -Mask{is_any};
    });
    if (count > 0) std::fill_n(runs + count, 3, runs[count - 1]);
    result.count = count;
    work += 20 + 0.4 * blocks.size_of(std::exchange(result.mask, mask));
  }

  // duals ← B⁻ᵀcosts, and the squared norms of the rows of B⁻¹.
  void get_duals_and_weights(const double* costs, std::span<double> duals,
                             Aligned<double>& weights) {
    list();
    std::ranges::fill(duals, 0.0);
    std::ranges::fill(weights, 0.0);
    for (const Run run : std::span(runs_).first(listed_)) {
      std::array<double, kLanes> terms;
      for (int s = 0; s < kLanes; s += kStep) {
        const auto entry = hn::Load(kTag, at(run) + s);
        double* const weight = weights.data() + run.first + s;
        hn::StoreU(hn::Mul(entry, hn::Load(kTag, costs + run.first + s)), kTag, &terms[s]);
        hn::Store(hn::Add(hn::Load(kTag, weight), hn::Mul(entry, entry)), kTag, weight);
      }
      duals[run.column] += (terms[0] + terms[2]) + (terms[1] + terms[3]);
    }
    work += 2.5 * listed_;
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
        end += std::abs(end->value) > kNoise ? 1 : 0;
      }
    }
    work += 30 + 0.3 * size_;
    return {row_.data(), end};
  }

  // The column a takes a position, given α = B⁻¹a and that position's row ρ. With HasTau, `tau`
  // becomes B⁻¹ρ in the runs of α, by the old inverse. It takes four runs at a time.
  template <bool HasTau>
  void exchange(int position, const Solved& alpha, std::span<const Entry> rho,
                double* tau = nullptr) {
    const double reciprocal = 1 / alpha.values[position];
    double* const base = entries_.data();
    const std::ptrdiff_t stride = stride_;
    for (int first = 0; first < alpha.count; first += 4) {
      for (int s = 0; s < kLanes; s += kStep) {
        std::array<std::ptrdiff_t, 4> places;
        std::array<hn::Vec<Tag>, 4> etas;
        std::array<hn::Vec<Tag>, 4> sums;
        for (int g = 0; g < 4; ++g) {
          places[g] = alpha.runs[first + g] + s;
          etas[g] = hn::Mul(hn::Load(kTag, &alpha.values[places[g]]), hn::Set(kTag, reciprocal));
          sums[g] = hn::Zero(kTag);
        }
        for (const Entry& term : rho) {
          double* const entries = base + term.index * stride;
          const auto factor = hn::Set(kTag, term.value);
          std::array<hn::Vec<Tag>, 4> old;
          for (int g = 0; g < 4; ++g) old[g] = hn::Load(kTag, entries + places[g]);
          for (int g = 0; g < 4; ++g) {
            if constexpr (HasTau) sums[g] = hn::Add(sums[g], hn::Mul(factor, old[g]));
            hn::Store(hn::Sub(old[g], hn::Mul(factor, etas[g])), kTag, entries + places[g]);
          }
        }
        for (int g = 0; HasTau && g < 4; ++g) hn::Store(sums[g], kTag, tau + places[g]);
      }
    }
    int spread = 0;
    for (const auto [k, value] : rho) {
      column(k)[position] = value * reciprocal;
      spread += std::popcount(alpha.mask & ~masks_[k]);
      masks_[k] |= alpha.mask;
      has_changed_[k] = 1;
    }
    spread_ += spread;
    is_listed_ = false;
    work += 30 + static_cast<double>(rho.size()) * (3 + 0.7 * alpha.count);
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
      count(masks_[k]);
    }
    masks_[position] |= mask;
    entries[position] = reciprocal;
  }

  const Blocks blocks;
  double work = 0;

 private:
  struct Run {
    std::uint16_t column = 0;
    std::uint16_t first = 0;
  };

  static constexpr double kNoise = 1e-13;  // What is left where ordinary entries cancel.

  double* column(int k) { return entries_.data() + k * stride_; }
  double* at(Run run) { return column(run.column) + run.first; }
  void count(Mask mask) { work += 8 + 0.25 * blocks.size_of(mask); }

  // From a run. Returns whether anything is left.
  static HWY_INLINE bool remove_noise(double* run) {
    bool is_any = false;
    for (int at = 0; at < kLanes; at += kStep) {
      const auto value = hn::Load(kTag, run + at);
      const auto counts = hn::Gt(hn::Abs(value), hn::Set(kTag, kNoise));
      hn::Store(hn::IfThenElseZero(counts, value), kTag, run + at);
      is_any |= !hn::AllFalse(kTag, counts);
    }
    return is_any;
  }

  template <class Visit>
  HWY_INLINE void for_each_run(Mask mask, const Visit& visit) const {
    blocks.for_each(mask, [&](int first) HWY_ATTR {
      if (kStep == kLanes || first % kLanes == 0) visit(static_cast<unsigned>(first));
    });
  }

  int size_;
  std::ptrdiff_t stride_;  // Of the columns. A round one would crowd a row into a few cache sets.
  Aligned<double> entries_;
  Aligned<Mask> masks_;
  std::vector<int> has_changed_;  // By column: 1 if it has since the last listing.
  std::vector<Mask> block_of_run_;
  std::vector<Run> runs_;
  int listed_ = 0;
  bool is_listed_ = true;
  int spread_ = 0;  // The blocks that the masks have gained since the last listing.
  std::vector<Entry> row_;
};

}  // namespace lshaped::lp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
