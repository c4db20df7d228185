#pragma once

#include <cmath>

#include "lp/src/presolve/tolerances.h"
#include "lshaped/lp/basis.h"
#include "lshaped/lp/status.h"

namespace lshaped::lp::presolve {

// The bound that a variable reaches by moving in the direction of this sign.
inline State side_towards(double direction) {
  return direction > 0 ? State::kAtUpper : State::kAtLower;
}

inline double direction_of(State side) { return side == State::kAtUpper ? 1 : -1; }

struct Interval {
  double lower = -kInfinity;
  double upper = kInfinity;

  [[nodiscard]] bool is_point() const { return lower == upper; }
  [[nodiscard]] double at(State side) const {
    return side == State::kAtZero ? 0 : (side == State::kAtUpper ? upper : lower);
  }
  [[nodiscard]] bool has(State side) const { return std::isfinite(at(side)); }
  // Where a nonbasic variable can rest.
  [[nodiscard]] State any_side() const {
    if (std::abs(upper) < std::abs(lower)) return State::kAtUpper;
    return lower > -kInfinity ? State::kAtLower : State::kAtZero;
  }
  // Up to the tolerance.
  [[nodiscard]] bool contains(Interval other) const {
    return !exceeds(lower, other.lower) && !exceeds(other.upper, upper);
  }

  void intersect(Interval other) {
    lower = std::max(lower, other.lower);
    upper = std::min(upper, other.upper);
  }

  friend Interval operator+(Interval a, Interval b) {
    return {clean_sum(a.lower, b.lower), clean_sum(a.upper, b.upper)};
  }
  friend Interval operator+(Interval a, double shift) { return a + Interval{shift, shift}; }
  friend Interval operator*(double factor, Interval a) {
    return factor > 0 ? Interval{factor * a.lower, factor * a.upper}
                      : Interval{factor * a.upper, factor * a.lower};
  }
  friend Interval operator/(Interval a, double divisor) {
    return divisor > 0 ? Interval{a.lower / divisor, a.upper / divisor}
                       : Interval{a.upper / divisor, a.lower / divisor};
  }
};

// A sum of intervals from which one term can be taken out again, even an infinite one.
class IntervalSum {
 public:
  // A sum of which nothing is known, with or without any one term.
  static IntervalSum unknown() {
    IntervalSum sum;
    sum.open_below_ = sum.open_above_ = 2;
    return sum;
  }

  void add(Interval term) { include(term, 1); }

  [[nodiscard]] Interval total() const {
    return {open_below_ > 0 ? -kInfinity : lower_, open_above_ > 0 ? kInfinity : upper_};
  }

  // False only if no term can be bounded by the others.
  [[nodiscard]] bool bounds_a_term() const { return open_below_ < 2 || open_above_ < 2; }

  // The values of x, now in `range`, for which the sum with the term a·x can lie in `target`.
  [[nodiscard]] Interval solve_for(double a, Interval range, Interval target) const {
    IntervalSum rest = *this;
    rest.include(a * range, -1);
    return (target + -1 * rest.total()) / a;
  }

 private:
  void include(Interval term, int times) {
    if (std::abs(term.lower) < kHuge) {
      lower_ += times * term.lower;
    } else {
      open_below_ += times;
    }
    if (std::abs(term.upper) < kHuge) {
      upper_ += times * term.upper;
    } else {
      open_above_ += times;
    }
  }

  double lower_ = 0;  // Of the finite terms.
  double upper_ = 0;
  int open_below_ = 0;  // The number of the others.
  int open_above_ = 0;
};

}  // namespace lshaped::lp::presolve
