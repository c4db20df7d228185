// Highway includes this once for each instruction set.
#if defined(LSHAPED_SMALL_INVERTED_BASIS) == defined(HWY_TARGET_TOGGLE)
#ifdef LSHAPED_SMALL_INVERTED_BASIS
#undef LSHAPED_SMALL_INVERTED_BASIS
#else
#define LSHAPED_SMALL_INVERTED_BASIS
#endif

#include <cmath>

#include "lp/src/small/inverse-inl.h"
#include "lshaped/lp/basis.h"

HWY_BEFORE_NAMESPACE();
namespace lshaped::lp::HWY_NAMESPACE {

// The basic variables by position, with their inverse, and the two ways to reach a given basis.
// Each leaves `misfits`: variables that it could not bring in, or had to keep, for want of a pivot.
class InvertedBasis {
 public:
  // Borrows [A −I].
  explicit InvertedBasis(const SparseMatrix& matrix)
      : inverse(matrix.rows),
        basic(matrix.rows),
        matrix_(matrix),
        alpha_(inverse.blocks),
        is_open_(inverse.blocks.length, 0.0),
        crossings_(matrix.rows) {}

  // By exchanges, if that looks less work than the last inversion. `entering` are the variables
  // that are basic in `states` and not here.
  void move_to(const Basis& states, std::span<const int> entering) {
    if (static_cast<double>(entering.size()) * exchange_work_ > inversion_work_)
      return invert(states);
    misfits.clear();
    open_positions(states);
    const double before = inverse.work;
    for (const int j : entering) bring_in(j);
    if (!entering.empty())
      exchange_work_ += 0.3 * ((inverse.work - before) / std::ssize(entering) - exchange_work_);
    keep_open_positions();
  }

  // Row singletons are peeled off. The rest is brought in by Gauss–Jordan steps, and then the
  // singletons, from the last to the first, by substitution.
  void invert(const Basis& states) {
    const int m = matrix_.rows;
    const int n = matrix_.columns() - m;
    const double before = inverse.work;
    misfits.clear();
    inverse.reset();
    for (int i = 0; i < m; ++i) basic[i] = n + i;
    open_positions(states);
    columns_.resize(n);
    std::size_t count = 0;
    for (int j = 0; j < n; ++j) {
      columns_[count] = j;
      count += states[j] == State::kBasic ? 1 : 0;
    }
    columns_.resize(count);
    peel();
    for (const int j : columns_) {
      if (j >= 0) bring_in(j);
    }
    for (std::size_t k = singletons_.size(); k-- > 0;)
      inverse.substitute(singletons_[k], matrix_.column(basic[singletons_[k]]));
    keep_open_positions();
    inverse.work += n + 30.0 * static_cast<double>(count);
    inversion_work_ = inverse.work - before;
    exchange_work_ *= 0.98;  // So that exchanges get another try.
  }

  void forget_work() { inversion_work_ = exchange_work_ = inverse.work = 0; }

  Inverse inverse;
  std::vector<int> basic;
  std::vector<int> misfits;

 private:
  static constexpr double kLeastPivot = 1e-7;
  static constexpr double kLeastSingleton = 1e-3;  // A column's largest entry is near 1.

  // The basic columns that cross a row and are not yet peeled off.
  struct Crossing {
    int count = 0;
    int places = 0;  // In `columns_`, joined by exclusive or.
  };

  void open_positions(const Basis& states) {
    for (std::size_t p = 0; p < basic.size(); ++p)
      is_open_[p] = states[basic[p]] != State::kBasic ? 1 : 0;
  }

  void keep_open_positions() {
    for (std::size_t p = 0; p < basic.size(); ++p) {
      if (is_open_[p] != 0) misfits.push_back(basic[p]);
    }
    inverse.work += 2.0 * static_cast<double>(basic.size());
  }

  // Gives the singletons their positions, and replaces them by −1 in `columns_`.
  void peel() {
    constexpr int kClosed = 1 << 30;
    const int m = matrix_.rows;
    for (int i = 0; i < m; ++i) crossings_[i] = {is_open_[i] != 0 ? 0 : kClosed, 0};
    for (int place = 0; place < std::ssize(columns_); ++place) {
      for (const Entry& entry : matrix_.column(columns_[place])) {
        ++crossings_[entry.index].count;
        crossings_[entry.index].places ^= place;
      }
    }
    singletons_.resize(m + 1);
    std::size_t end = 0;
    const auto queue_if_single = [&](int i) {
      singletons_[end] = i;
      end += crossings_[i].count == 1 ? 1 : 0;
    };
    for (int i = 0; i < m; ++i) queue_if_single(i);
    std::size_t peeled = 0;
    for (std::size_t next = 0; next < end; ++next) {
      const int i = singletons_[next];
      const auto [count, place] = crossings_[i];
      if (count != 1) continue;
      const std::span<const Entry> column = matrix_.column(columns_[place]);
      if (std::abs(std::ranges::find(column, i, &Entry::index)->value) < kLeastSingleton) continue;
      for (const Entry& entry : column) {
        --crossings_[entry.index].count;
        crossings_[entry.index].places ^= place;
        queue_if_single(entry.index);
      }
      basic[i] = std::exchange(columns_[place], -1);
      is_open_[i] = 0;
      singletons_[peeled++] = i;
    }
    singletons_.resize(peeled);
  }

  // At the open position with the largest pivot.
  void bring_in(int variable) {
    inverse.solve(matrix_.column(variable), alpha_);
    const double* const alpha = alpha_.values.data();
    int position = -1;
    double largest = kLeastPivot;
    inverse.blocks.for_each(alpha_.mask, [&](int at) HWY_ATTR {
      const auto size = hn::Mul(hn::Abs(hn::Load(kTag, alpha + at)), hn::Load(kTag, &is_open_[at]));
      for_each_lane(hn::Gt(size, hn::Set(kTag, largest)), at, [&](int p) {
        if (std::abs(alpha[p]) > largest) largest = std::abs(alpha[position = p]);
      });
    });
    inverse.work += 60;
    if (position < 0) return misfits.push_back(variable);
    inverse.exchange<false>(position, alpha_, inverse.row(position));
    basic[position] = variable;
    is_open_[position] = 0;
  }

  const SparseMatrix& matrix_;
  Solved alpha_;
  Aligned<double> is_open_;  // 1 where the variable at a position is to leave.
  std::vector<int> columns_;
  std::vector<Crossing> crossings_;
  std::vector<int> singletons_;  // Rows, in the order of peeling.
  double inversion_work_ = 0;
  double exchange_work_ = 0;  // Of one, lately.
};

}  // namespace lshaped::lp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
