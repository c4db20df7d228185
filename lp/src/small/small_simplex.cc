#include "lshaped/lp/internal/small_simplex.h"

#include "lshaped/base/internal/simd.h"
#include "lshaped/base/internal/tolerances.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "lp/src/small/small_simplex.cc"
#include <hwy/foreach_target.h>

#include "lp/src/small/vertex-inl.h"

HWY_BEFORE_NAMESPACE();
namespace lshaped::lp::HWY_NAMESPACE {

constexpr double kLeastPivot = 1e-7;
constexpr double kPivotAgreement = 1e-9;  // Between its row and its column.
constexpr double kEpsilon = 2e-16;
constexpr double kLongestDrift = 8;  // Of the duals, in their own size.
// A reduced cost of the wrong sign must be below these shares of the largest dual and of the least
// cost. Doubles resolve the third share of the largest dual.
constexpr double kOfDuals = 1e-12;
constexpr double kOfLeastCost = 1e-7;
constexpr double kResolution = 1e-14;

class Solver final : public SmallSimplex {
 public:
  Solver(const Model& model, const Options& options)
      : v_(model),
        feasibility_(options.feasibility_tolerance),
        objective_tolerance_(kTighter * options.optimality_tolerance) {
    for (const double scale : v_.problem.scale)
      tolerances_.push_back(kTighter * feasibility_ / std::max(1.0, scale));
    least_tolerance_ = std::ranges::min(tolerances_);
    for (int j = v_.n; j < v_.n + v_.m; ++j) {
      row_factors_.push_back(1 / v_.problem.scale[j]);
      for (const double limit : {v_.problem.lower[j], v_.problem.upper[j]}) {
        if (std::isfinite(limit)) largest_limit_ = std::max(largest_limit_, std::abs(limit));
      }
    }
    shift_.resize(v_.m + kLanes);
    nonzeros_.resize(v_.m);
    choose_ties();
    restart({});
  }

  void set_cost(int column, double cost) override {
    cost /= v_.problem.dual_scale(column);
    if (std::exchange(v_.problem.cost[column], cost) != cost)
      v_.are_duals_stale = is_cost_range_stale_ = true;
  }
  void set_coefficient(int row, int column, double value) override {
    v_.set_coefficient(row, column, value);
  }
  void set_lower(int variable, double bound) override {
    set_bound(v_.problem.lower, variable, bound);
  }
  void set_upper(int variable, double bound) override {
    set_bound(v_.problem.upper, variable, bound);
  }

  void set_basis(std::span<const State> basis) override {
    v_.move_to(basis);
    v_.refresh();
  }
  void restart(std::span<const State> basis) override {
    for (int j = 0; j < v_.n + v_.m; ++j)
      v_.set_state(j, !basis.empty() ? basis[j] : j < v_.n ? State::kAtLower : State::kBasic);
    v_.is_inverse_stale = true;
    v_.basis.forget_work();
    pivots_ = 0;
  }
  [[nodiscard]] const Basis& basis() const override { return v_.states; }

  double solve(std::span<const double> shift, std::span<double> duals) override {
    const ScaledProblem& problem = v_.problem;
    const int n = v_.n;
    if (std::exchange(are_bounds_stale_, false))
      are_bounds_crossed_ = !std::ranges::equal(problem.lower, problem.upper, std::less_equal());
    if (are_bounds_crossed_) return kUnknown;
    if (std::exchange(is_cost_range_stale_, false)) find_cost_range();
    std::ranges::transform(shift, row_factors_, shift_.begin(), std::multiplies());
    noise_ = kResolution * std::max(largest_limit_, greatest_magnitude(shift_.data(), v_.m));
    most_pivots_ = pivots_ + 100 + 10 * v_.m;
    Outcome outcome = optimize();
    if (outcome == Outcome::kInaccurate) {
      v_.is_inverse_stale = true;
      outcome = optimize();
    }
    if (outcome != Outcome::kOptimal) {
      v_.are_duals_stale = v_.are_values_stale = true;
      return kUnknown;
    }
    std::ranges::transform(
        std::span(v_.dual).subspan(n), row_factors_, duals.begin(),
        [least = negligible_, scale = problem.cost_scale](double dual, double factor) {
          return (std::abs(dual) > least ? dual : 0) * factor * scale;
        });
    v_.work() += 100 + v_.m;
    return objective_ * problem.cost_scale;
  }

  [[nodiscard]] std::span<const int> basic_variables() const override { return v_.basis.basic; }
  void solve_basis(std::span<double> v) override {
    v_.basis.inverse.list();
    v_.column.clear(v_.by_position);
    for (int i = 0; i < v_.m; ++i) {
      if (v[i] != 0) v_.basis.inverse.add_column(i, v[i] * row_factors_[i], v_.column);
    }
    for (int p = 0; p < v_.m; ++p) v[p] = v_.column.values[p] * v_.problem.scale[v_.basis.basic[p]];
  }

  std::size_t snapshot_size() override {
    std::size_t size = 0;
    v_.transfer([&](auto* numbers, std::size_t count) { size += count * sizeof(*numbers); });
    return size;
  }
  void save(std::span<char> snapshot) override {
    char* next = snapshot.data();
    v_.transfer([&](auto* numbers, std::size_t count) HWY_ATTR {
      std::memcpy(next, numbers, count * sizeof(*numbers));
      next += count * sizeof(*numbers);
    });
    v_.work() += 0.08 * static_cast<double>(snapshot.size());
  }
  void restore(std::span<const State> basis, std::span<const char> snapshot) override {
    v_.restore(basis, snapshot);
  }

  [[nodiscard]] std::int64_t pivots() const override { return pivots_; }
  [[nodiscard]] double work() const override { return v_.basis.inverse.work; }

 private:
  enum class Outcome : std::uint8_t { kOptimal, kInaccurate, kNone };

  void set_bound(std::vector<double>& bounds, int variable, double bound) {
    bounds[variable] = bound / v_.problem.scale[variable];
    v_.set_state(variable, v_.states[variable]);
    v_.are_values_stale = are_bounds_stale_ = true;
  }

  // Of variables that tie in the dual ratio test, one with a short column disturbs the other values
  // least, and keeps the inverse sparse. Equal lengths get an arbitrary order.
  void choose_ties() {
    ties_.assign(v_.by_variable.length, 0.0);
    for (unsigned j = 0; j < v_.states.size(); ++j) {
      const auto length = static_cast<double>(1 + v_.problem.matrix.column(j).size());
      ties_[j] = length * length * (1 + 0.3 * (j * 2654435761U) * 0x1p-32);
    }
    const double largest = std::ranges::max(ties_);
    for (double& tie : ties_) tie = std::max(tie / largest, 1e-3);
  }

  void find_cost_range() {
    least_cost_ = kInfinity;
    greatest_cost_ = 0;
    for (const double cost : std::span(v_.problem.cost).first(v_.n)) {
      least_cost_ = std::min(least_cost_, cost != 0 ? std::abs(cost) : kInfinity);
      greatest_cost_ = std::max(greatest_cost_, std::abs(cost));
    }
  }

  // Dual pivots restore the bounds, under costs that are shifted if need be. Primal pivots then
  // restore the reduced costs.
  Outcome optimize() {
    v_.refresh();
    v_.compute_values(std::span(shift_).first(v_.m));
    if (int position = choose_row(); position >= 0) {
      if (make_dual_feasible()) position = choose_row();
      for (; position >= 0; position = choose_row()) {
        if (const Outcome step = dual_step(position); step != Outcome::kOptimal) return step;
      }
    }
    for (;;) {
      // Duals keep the rounding of their steps. In a cut, that could tilt a level direction.
      const double reach = kLongestDrift * greatest_magnitude(&v_.dual[v_.n], v_.m);
      if (v_.are_duals_stale || v_.dual_drift > reach * reach) v_.compute_duals();
      if (!check_values()) return Outcome::kInaccurate;
      int entering = choose_column(negligible_);
      if (entering < 0) return Outcome::kOptimal;
      for (; entering >= 0; entering = choose_column(negligible_)) {
        if (const Outcome step = primal_step(entering); step != Outcome::kOptimal) return step;
      }
    }
  }

  // Calls visit(j, violation) on the reduced costs that have the wrong sign by more than `least`,
  // which it may raise.
  template <class Visit>
  HWY_INLINE void for_each_dual_violation(const double& least, const Visit& visit) {
    const double* const duals = v_.dual.data();
    const double* const directions = v_.direction.data();
    for (int at = 0; at < v_.by_variable.length; at += kStep) {
      const auto slack = hn::Mul(hn::Load(kTag, duals + at), hn::Load(kTag, directions + at));
      for_each_lane(hn::Lt(slack, hn::Set(kTag, -least)), at, [&](int j) {
        if (std::abs(duals[j]) > least) visit(j, std::abs(duals[j]));
      });
    }
    for (const int j : v_.free) {
      if (std::abs(duals[j]) > least) visit(j, std::abs(duals[j]));
    }
    v_.work() += 0.2 * v_.by_variable.length;
  }

  // It gives way to rounding, as far as the user's own tolerance.
  [[nodiscard]] double tolerance_of(int j) const {
    return std::clamp(noise_, tolerances_[j], tolerances_[j] / kTighter);
  }
  [[nodiscard]] double range_of(int j) const { return v_.problem.upper[j] - v_.problem.lower[j]; }

  // Returns whether a variable has moved.
  bool make_dual_feasible() {
    bool has_moved = false;
    for_each_dual_violation(kOfDuals * v_.largest_dual, [&](int j, double /*violation*/) HWY_ATTR {
      if (range_of(j) < kInfinity) {
        v_.compute_column(j);
        v_.flip(j);
        has_moved = true;
      } else {
        v_.dual[j] = 0;
        v_.are_duals_stale = true;
      }
    });
    return has_moved;
  }

  // Dual steepest edge. −1 if every value is within its bounds.
  int choose_row() {
    const double* const values = v_.value.values.data();
    const double* const lower = v_.lower.data();
    const double* const upper = v_.upper.data();
    const double* const weights = v_.weight.data();
    const auto tolerance = hn::Set(kTag, least_tolerance_);
    int chosen = -1;
    double best = 0;
    v_.work() += 40 + 0.4 * v_.by_position.size_of(v_.doubtful);
    v_.doubtful = v_.by_position.where(v_.doubtful, [&](int at) HWY_ATTR {
      const auto value = hn::Load(kTag, values + at);
      const auto excess = hn::Max(hn::Sub(hn::Load(kTag, lower + at), value),
                                  hn::Sub(value, hn::Load(kTag, upper + at)));
      const auto is_out = hn::Gt(excess, tolerance);
      const auto bar = hn::Mul(hn::Set(kTag, best), hn::Load(kTag, weights + at));
      for_each_lane(hn::And(is_out, hn::Gt(hn::Mul(excess, excess), bar)), at, [&](int p) {
        const double out = std::max(lower[p] - values[p], values[p] - upper[p]);
        if (out * out <= best * weights[p] || out <= tolerance_of(v_.basis.basic[p])) return;
        best = out * out / weights[p];
        chosen = p;
      });
      return is_out;
    });
    return chosen;
  }

  // The dual ratio test, where `sign` times the row is the rate at which reduced costs fall. A
  // little is added to each, so that a large pivot and a short column win a tie.
  HWY_NOINLINE int choose_entering(double sign) {
    const double* const row = v_.row.values.data();
    const double* const duals = v_.dual.data();
    const double* const directions = v_.direction.data();
    const double* const ties = ties_.data();
    const double unit = 10 * kResolution * v_.largest_dual;
    int chosen = -1;
    double best = 1e200;
    const auto offer = [&](int j, double direction) {
      const double rate = direction * sign * row[j];
      const double tie = unit * ties[j];
      if (rate <= kLeastPivot || direction * (sign * best * row[j] - duals[j]) <= tie) return;
      const double ratio = (1 - 1e-9) * (std::max(direction * duals[j], 0.0) + tie) / rate;
      if (ratio >= best) return;
      best = ratio;
      chosen = j;
    };
    for (const int j : v_.free) offer(j, sign * row[j] > 0 ? 1 : -1);
    auto step = hn::Set(kTag, sign * best);
    v_.by_variable.for_each(v_.row.mask, [&](int at) HWY_ATTR {
      const auto beyond =
          hn::Sub(hn::Mul(step, hn::Load(kTag, row + at)), hn::Load(kTag, duals + at));
      const auto crosses = hn::Gt(hn::Mul(hn::Load(kTag, directions + at), beyond),
                                  hn::Mul(hn::Load(kTag, ties + at), hn::Set(kTag, unit)));
      for_each_lane(crosses, at, [&](int j) HWY_ATTR {
        offer(j, directions[j]);
        step = hn::Set(kTag, sign * best);
      });
    });
    v_.work() += 60;
    return chosen;
  }

  // A variable that would cross its whole range is flipped, and the step goes on.
  Outcome dual_step(int position) {
    const bool is_above = v_.value.values[position] > v_.upper[position];
    const double sign = is_above ? 1 : -1;
    const double bound = is_above ? v_.upper[position] : v_.lower[position];
    v_.compute_row(position);
    for (;;) {
      const int entering = choose_entering(sign);
      if (entering < 0) return Outcome::kNone;
      v_.compute_column(entering);
      const double excess = sign * (v_.value.values[position] - bound);
      if (excess - least_tolerance_ > range_of(entering) * std::abs(v_.column.values[position])) {
        v_.flip(entering);
        continue;
      }
      const double step = v_.dual[entering] / v_.row.values[entering];
      return pivot(entering, position, is_above, sign * step > 0 ? step : 0);
    }
  }

  // Dantzig's rule. −1 if no reduced cost has the wrong sign.
  int choose_column(double least) {
    int chosen = -1;
    for_each_dual_violation(least, [&](int j, double violation) {
      chosen = j;
      least = violation;
    });
    return chosen;
  }

  Outcome primal_step(int entering) {
    const double sign = v_.dual[entering] < 0 ? 1 : -1;
    v_.compute_column(entering);
    const double* const column = v_.column.values.data();
    int position = -1;
    double best = range_of(entering);
    v_.by_position.for_each(v_.column.mask, [&](int at) HWY_ATTR {
      const auto size = hn::Abs(hn::Load(kTag, column + at));
      for_each_lane(hn::Gt(size, hn::Set(kTag, kLeastPivot)), at, [&](int p) {
        const double value = v_.value.values[p];
        const double slack = sign * column[p] > 0 ? value - v_.lower[p] : v_.upper[p] - value;
        const double ratio = (std::max(slack, 0.0) + 1e-3 * least_tolerance_) / std::abs(column[p]);
        if (ratio >= best) return;
        best = ratio;
        position = p;
      });
    });
    v_.work() += 2.0 * v_.by_position.size_of(v_.column.mask);
    if (best == kInfinity) return Outcome::kNone;
    if (position < 0) {
      v_.flip(entering);
      return ++pivots_ > most_pivots_ ? Outcome::kNone : Outcome::kOptimal;
    }
    v_.compute_row(position);
    return pivot(entering, position, sign * column[position] < 0,
                 v_.dual[entering] / column[position]);
  }

  Outcome pivot(int entering, int position, bool to_upper, double dual_step) {
    const double pivot = v_.column.values[position];
    if (!(std::abs(pivot - v_.row.values[entering]) < kPivotAgreement * std::abs(pivot)))
      return Outcome::kInaccurate;
    v_.pivot(entering, position, to_upper ? State::kAtUpper : State::kAtLower, dual_step);
    return ++pivots_ > most_pivots_ ? Outcome::kNone : Outcome::kOptimal;
  }

  // Tests the bounds and the equations, and the basic variables' reduced costs, with no use of the
  // inverse. Whatever is off, or may be by rounding, must hardly change the objective even at the
  // greatest price. It also finds the objective, and the reduced costs that are negligible.
  bool check_values() {
    const ScaledProblem& problem = v_.problem;
    const int m = v_.m;
    const int n = v_.n;
    std::vector<double>& residuals = v_.right_hand_side();
    double objective = 0;
    double largest_value = 0;
    v_.for_each_nonzero_at_rest([&](int j) {
      objective += problem.cost[j] * v_.rest_value[j];
      largest_value = std::max(largest_value, std::abs(v_.rest_value[j]));
    });
    const double* const values = v_.value.values.data();
    const int* const basic = v_.basis.basic.data();
    largest_value = std::max(largest_value, greatest_magnitude(values, m));
    const double violations = greatest(m, [&](int at) HWY_ATTR {
      const auto value = hn::Load(kTag, values + at);
      return hn::Max(hn::Sub(hn::Load(kTag, &v_.lower[at]), value),
                     hn::Sub(value, hn::Load(kTag, &v_.upper[at])));
    });
    v_.doubtful = v_.by_position.all;
    bool holds = violations <= least_tolerance_ || choose_row() < 0;
    double worst_dual = 0;
    int count = 0;
    for (int p = 0; p < m; ++p) {
      worst_dual = std::max(worst_dual, std::abs(v_.dual[basic[p]]));
      nonzeros_[count] = p;
      count += values[p] != 0 ? 1 : 0;
    }
    double terms = 0;
    for (const int p : std::span(nonzeros_).first(count)) {
      const double value = values[p];
      objective += problem.cost[basic[p]] * value;
      terms += std::abs(problem.cost[basic[p]] * value);
      for (const auto [i, entry] : problem.matrix.column(basic[p])) residuals[i] -= entry * value;
    }
    const double* const duals = &v_.dual[n];
    const double largest_dual = std::max(std::min(1.0, least_cost_), greatest_magnitude(duals, m));
    const double worst_residual = greatest_magnitude(residuals.data(), m);
    const auto size_of_row = [&](int i) {
      return std::abs(v_.shift[i]) + std::abs(v_.rest_value[n + i]);
    };
    for (int i = 0; i < m; ++i) {
      objective += duals[i] * residuals[i];
      terms += std::abs(duals[i]) * size_of_row(i);
    }
    for (int i = 0; i < m && worst_residual > least_tolerance_; ++i)
      holds = holds && std::abs(residuals[i]) <= tolerance_of(n + i) + kResolution * size_of_row(i);
    v_.work() += 3.0 * m + 8.0 * count;

    const double allowed =
        objective_tolerance_ * std::max(1 / problem.cost_scale, std::abs(objective));
    const double error = kEpsilon * (terms + largest_dual * largest_value) +
                         (violations + worst_residual) * std::max(greatest_cost_, largest_dual);
    objective_ = objective;
    negligible_ =
        std::min({kOfDuals * largest_dual, kOfLeastCost * least_cost_, allowed / largest_value});
    return holds && std::isfinite(objective) && error <= allowed &&
           kEpsilon * largest_value <= feasibility_ && negligible_ >= kResolution * largest_dual &&
           worst_dual <= negligible_;
  }

  Vertex v_;
  double feasibility_;
  std::vector<double> tolerances_;  // Of each variable's bounds.
  double least_tolerance_;
  double largest_limit_ = 0;  // Of a row.
  double noise_ = 0;          // What rounding may do to a value.
  std::vector<double> row_factors_;
  std::vector<double> shift_;
  std::vector<int> nonzeros_;
  Aligned<double> ties_;  // By variable, up to 1.
  double objective_tolerance_;
  bool is_cost_range_stale_ = true;
  double least_cost_ = 0;
  double greatest_cost_ = 0;
  bool are_bounds_stale_ = true;
  bool are_bounds_crossed_ = false;
  double objective_ = 0;
  double negligible_ = 0;
  std::int64_t pivots_ = 0;
  std::int64_t most_pivots_ = 0;
};

std::unique_ptr<SmallSimplex> make_solver(const Model& model, const Options& options) {
  return std::make_unique<Solver>(model, options);
}

}  // namespace lshaped::lp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace lshaped::lp {

bool SmallSimplex::suits(const Model& model, const Options& options) {
  constexpr int kMostRows = 1024;
  const bool is_particular = options.simplex != Algorithm::kDual || !options.scaling ||
                             !options.perturbation || options.pricing || options.ratio_test ||
                             options.factorization || options.update || options.on_iteration;
  return !is_particular && model.rows() > 0 && model.rows() <= kMostRows && model.columns() > 0;
}

std::unique_ptr<SmallSimplex> SmallSimplex::make(const Model& model, const Options& options) {
  return LSHAPED_SIMD(make_solver)(model, options);
}

}  // namespace lshaped::lp
#endif
