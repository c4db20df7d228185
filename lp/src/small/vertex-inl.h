// Highway includes this once for each instruction set.
#if defined(LSHAPED_SMALL_VERTEX) == defined(HWY_TARGET_TOGGLE)
#ifdef LSHAPED_SMALL_VERTEX
#undef LSHAPED_SMALL_VERTEX
#else
#define LSHAPED_SMALL_VERTEX
#endif

#include <cstring>

#include "lp/src/simplex/scaled_problem.h"
#include "lp/src/small/inverted_basis-inl.h"

HWY_BEFORE_NAMESPACE();
namespace lshaped::lp::HWY_NAMESPACE {

// A basic solution of min cost·z with [A −I] z = shift and lower ≤ z ≤ upper, and the pivot that
// leads to the next. A row's variable is its activity less its shift, so a shift moves no bound.
class Vertex {
 public:
  explicit Vertex(const Model& model)
      : problem(model, /*scaling=*/true),
        m(problem.rows()),
        n(problem.columns()),
        by_variable(n + m),
        by_position(m),
        basis(problem.matrix),
        states(n + m, State::kAtLower),
        shift(m),
        rest_value(n + m + kLanes, 0.0),
        direction(by_variable.length, 0.0),
        dual(by_variable.length + kLanes, 0.0),
        row(by_variable),
        value(by_position),
        lower(by_position.length, -kInfinity),
        upper(by_position.length, kInfinity),
        weight(by_position.length, 1.0),
        column(by_position),
        rows_(problem.matrix.transposed()),
        row_masks_(m, 0),
        rhs_(m + kLanes, 0.0),
        moved_(m),
        costs_(by_position.length, 0.0),
        tau_(column.values) {
    for (int i = 0; i < m; ++i) {
      for (const Entry& entry : rows_.column(i)) row_masks_[i] |= by_variable.of(entry.index);
    }
  }

  // A nonbasic state that has no bound to rest on gives way to one that has.
  void set_state(int j, State state) {
    const double low = problem.lower[j];
    const double high = problem.upper[j];
    if (state != State::kBasic) {
      const bool is_high = high < kInfinity && (state == State::kAtUpper || low == -kInfinity);
      state = is_high ? State::kAtUpper : low > -kInfinity ? State::kAtLower : State::kAtZero;
    }
    if (states[j] == State::kAtZero) std::erase(free, j);
    if (state == State::kAtZero) free.insert(std::ranges::lower_bound(free, j), j);
    states[j] = state;
    columns_off_zero_ -= j < n && rest_value[j] != 0 ? 1 : 0;
    rest_value[j] = state == State::kAtLower ? low : state == State::kAtUpper ? high : 0;
    columns_off_zero_ += j < n && rest_value[j] != 0 ? 1 : 0;
    direction[j] = low == high                ? 0
                   : state == State::kAtLower ? 1
                   : state == State::kAtUpper ? -1
                                              : 0;
  }

  void move_to(std::span<const State> wanted) {
    if (!set_states(wanted)) return;
    are_values_stale = true;
    if (is_inverse_stale) return;
    basis.move_to(states, entering_);
    repair();
  }

  // Calls copy(numbers, count) on all that a snapshot holds.
  template <class Copy>
  HWY_INLINE void transfer(const Copy& copy) {
    copy(basis.basic.data(), m);
    copy(dual.data(), n + m);
    for (double* numbers : {shift.data(), value.values.data(), weight.data()}) copy(numbers, m);
    copy(&largest_dual, 1);
    copy(&dual_drift, 1);
    basis.inverse.transfer(copy);
  }

  void restore(std::span<const State> wanted, std::span<const char> snapshot) {
    for (std::size_t at = 0; at < snapshot.size(); at += 64) __builtin_prefetch(&snapshot[at]);
    set_states(wanted);
    basis.inverse.clear();
    const char* next = snapshot.data();
    transfer([&](auto* numbers, std::size_t count) HWY_ATTR {
      std::memcpy(numbers, next, count * sizeof(*numbers));
      next += count * sizeof(*numbers);
    });
    for (int p = 0; p < m; ++p) take_bounds(p);
    is_inverse_stale = are_duals_stale = are_values_stale = false;
    work() += m + 0.15 * static_cast<double>(snapshot.size());
  }

  void set_coefficient(int i, int j, double entry) {
    const int place = problem.set_coefficient(i, j, entry);
    double& copy = std::ranges::find(rows_.entries.begin() + rows_.starts[i], rows_.entries.end(),
                                     j, &Entry::index)
                       ->value;
    if (copy == problem.matrix.entries[place].value) return;
    copy = problem.matrix.entries[place].value;
    is_inverse_stale = is_inverse_stale || states[j] == State::kBasic;
    are_duals_stale = are_values_stale = true;
  }

  void refresh() {
    if (std::exchange(is_inverse_stale, false)) {
      basis.invert(states);
      repair();
    }
    are_duals_stale ? compute_duals() : basis.inverse.tighten_masks();
  }

  void compute_duals() {
    for (int p = 0; p < m; ++p) costs_[p] = problem.cost[basis.basic[p]];
    basis.inverse.get_duals_and_weights(costs_.data(), std::span(rhs_).first(m), weight);
    std::ranges::copy(problem.cost, dual.begin());
    largest_dual = 1;
    for (int i = 0; i < m; ++i) {
      if (rhs_[i] == 0) continue;
      largest_dual = std::max(largest_dual, std::abs(rhs_[i]));
      add_row(i, -rhs_[i], dual.data());
    }
    work() += 0.2 * n + 3.0 * m;
    dual_drift = 0;
    are_duals_stale = false;
  }

  // The shift, less the nonbasic variables' terms.
  std::vector<double>& right_hand_side() {
    std::ranges::transform(shift, std::span(rest_value).subspan(n), rhs_.begin(), std::plus());
    for_each_nonzero_at_rest([&](int j) {
      for (const auto [i, entry] : problem.matrix.column(j)) rhs_[i] -= entry * rest_value[j];
    });
    return rhs_;
  }

  template <class Visit>
  HWY_INLINE void for_each_nonzero_at_rest(const Visit& visit) {
    if (columns_off_zero_ == 0) return;
    for (int at = 0; at < n; at += kStep) {
      for_each_lane(hn::Ne(hn::LoadU(kTag, &rest_value[at]), hn::Zero(kTag)), at, [&](int j) {
        if (j < n) visit(j);
      });
    }
    work() += 0.15 * n + 10.0 * columns_off_zero_;
  }

  // They follow the change in the shift, unless they are stale.
  HWY_NOINLINE void compute_values(std::span<const double> new_shift) {
    for (int i = 0; i < m; ++i) rhs_[i] = new_shift[i] - shift[i];
    std::ranges::copy(new_shift, shift.begin());
    if (std::exchange(are_values_stale, false)) {
      right_hand_side();
      std::ranges::fill(value.values, 0.0);
      for (int p = 0; p < m; ++p) take_bounds(p);
      work() += 2.0 * m;
    }
    int count = 0;
    for (int i = 0; i < m; ++i) {
      moved_[count] = i;
      count += rhs_[i] != 0 ? 1 : 0;
    }
    for (const int i : std::span(moved_).first(count)) basis.inverse.add_column(i, rhs_[i], value);
    doubtful = by_position.all;
    work() += m;
  }

  HWY_NOINLINE void compute_row(int position) {
    row.clear(by_variable);
    rho_ = basis.inverse.row(position);
    for (const auto [i, factor] : rho_) {
      add_row(i, factor, row.values.data());
      row.mask |= row_masks_[i];
    }
    work() += 0.5 * by_variable.size_of(row.mask);
  }

  void compute_column(int j) { basis.inverse.solve(problem.matrix.column(j), column); }

  // The variable whose column has been computed changes by so much.
  void move(double step) {
    add_multiple(by_position, column.mask, -step, column.values.data(), value.values.data());
    doubtful |= column.mask;
  }

  // The same, to its other bound.
  void flip(int j) {
    const double from = rest_value[j];
    set_state(j, states[j] == State::kAtLower ? State::kAtUpper : State::kAtLower);
    move(rest_value[j] - from);
  }

  // After compute_row() and compute_column(). The leaving variable comes to rest at a bound.
  void pivot(int entering, int position, State rest, double dual_step) {
    const int leaving = basis.basic[position];
    const double pivot = column.values[position];
    set_state(leaving, rest);
    const double step = (value.values[position] - rest_value[leaving]) / pivot;
    move(step);
    value.values[position] = rest_value[entering] + step;
    set_state(entering, State::kBasic);
    basis.basic[position] = entering;
    take_bounds(position);

    if (dual_step != 0)
      add_multiple(by_variable, row.mask, -dual_step, row.values.data(), dual.data());
    double norm = 0;
    for (const Entry& entry : rho_) norm += entry.value * entry.value;
    dual_drift += dual_step * dual_step * norm;
    basis.inverse.exchange<true>(position, column, rho_, tau_.data());
    update_weights(1 / pivot, norm);
    weight[position] = norm / (pivot * pivot);
    work() += 200 + by_position.size_of(column.mask);
  }

  double& work() { return basis.inverse.work; }

  ScaledProblem problem;
  const int m;
  const int n;
  const Blocks by_variable;
  const Blocks by_position;
  InvertedBasis basis;
  Basis states;
  std::vector<double> shift;
  bool is_inverse_stale = true;
  bool are_duals_stale = true;
  bool are_values_stale = true;

  // By variable.
  std::vector<double> rest_value;  // Zero for a basic one.
  Aligned<double> direction;       // In which a nonbasic one can leave its bound: ±1, or 0.
  std::vector<int> free;           // Those that are nonbasic with no bound, ascending.
  // Reduced costs. Those of basic variables are updated too, and so show the error of the duals.
  Aligned<double> dual;
  double largest_dual = 1;  // Of the rows, when they were computed.
  double dual_drift = 0;    // The sum of their squared steps since then.
  BlockVector row;          // Of the tableau, as is the column.

  // By position.
  BlockVector value;
  Aligned<double> lower;
  Aligned<double> upper;
  Aligned<double> weight;  // For dual steepest edge.
  Solved column;
  Mask doubtful = 0;  // The values outside it are within their bounds.

 private:
  HWY_INLINE void add_row(int i, double factor, double* target) {
    const std::span<const Entry> entries = rows_.column(i);
    for (const auto [j, entry] : entries) target[j] += factor * entry;
    work() += 6 + 0.7 * static_cast<double>(entries.size());
  }

  // Returns whether any has changed, and lists those that enter. It compares eight at a time.
  bool set_states(std::span<const State> wanted) {
    static_assert(std::endian::native == std::endian::little);
    entering_.clear();
    int changes = 0;
    const auto change = [&](int j) {
      if (wanted[j] == State::kBasic) entering_.push_back(j);
      set_state(j, wanted[j]);
      ++changes;
    };
    int j = 0;
    for (; j + 8 <= n + m; j += 8) {
      std::array<std::uint64_t, 2> words;
      std::memcpy(&words[0], &wanted[j], 8);
      std::memcpy(&words[1], &states[j], 8);
      const std::uint64_t bits = words[0] ^ words[1];
      for (auto bytes = (bits | bits >> 1) & 0x0101010101010101; bytes != 0; bytes &= bytes - 1)
        change(j + std::countr_zero(bytes) / 8);
    }
    for (; j < n + m; ++j) {
      if (wanted[j] != states[j]) change(j);
    }
    work() += 0.2 * (n + m) + 15.0 * changes;
    return changes > 0;
  }

  void take_bounds(int position) {
    lower[position] = problem.lower[basis.basic[position]];
    upper[position] = problem.upper[basis.basic[position]];
  }

  void repair() {
    for (const int j : basis.misfits)
      set_state(j, states[j] == State::kBasic ? State::kAtLower : State::kBasic);
    are_duals_stale = are_values_stale = true;
  }

  // Forrest and Goldfarb (1992): w ← w − 2ητ + η²‖ρ‖², with η = α / pivot.
  void update_weights(double reciprocal, double norm) {
    constexpr double kLeastWeight = 1e-4;
    const double* const alpha = column.values.data();
    const double* const tau = tau_.data();
    double* const weights = weight.data();
    for (const int first : std::span(column.runs).first(column.count)) {
      for (int at = first; at < first + kLanes; at += kStep) {
        const auto eta = hn::Mul(hn::Load(kTag, alpha + at), hn::Set(kTag, reciprocal));
        const auto product = hn::Load(kTag, tau + at);
        const auto rate = hn::Sub(hn::Mul(eta, hn::Set(kTag, norm)), hn::Add(product, product));
        const auto updated = hn::Add(hn::Load(kTag, weights + at), hn::Mul(eta, rate));
        hn::Store(hn::Max(updated, hn::Set(kTag, kLeastWeight)), kTag, weights + at);
      }
    }
  }

  SparseMatrix rows_;
  std::vector<Mask> row_masks_;
  std::vector<int> entering_;
  int columns_off_zero_ = 0;  // Nonbasic ones.
  std::vector<double> rhs_;
  std::vector<int> moved_;
  Aligned<double> costs_;
  std::span<const Entry> rho_;  // The row of B⁻¹ behind `row`.
  Aligned<double> tau_;
};

}  // namespace lshaped::lp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
