#pragma once

#include <set>
#include <span>
#include <vector>

#include "lshaped/lp/model.h"

// People write a huge number for infinity. A variable that rests on such a bound makes the others
// lose their digits to rounding, so these bounds are deferred: left out until an answer shows that
// they matter.
namespace lshaped::lp {

// A finite lower bound below minus this, or an upper bound above it, is huge. That takes in
// 999999999, and 10⁹ less a right-hand side.
inline constexpr double kHugeBound = 9.9e8;
// Huge bounds come back by tiers, each of which spans this ratio.
inline constexpr double kTier = 1e3;

// Moves the finite bounds that are `reach` or more from zero to ±`place`. By default it moves none.
struct Deferral {
  double reach = kInfinity;
  double place = kInfinity;

  [[nodiscard]] bool is_active() const { return reach < kInfinity; }
  void apply(double& lower, double& upper) const;  // It never crosses them.
  [[nodiscard]] Model applied_to(Model model) const;

  // Whether a value, or each column and row at a point, keeps the bounds that this leaves out.
  [[nodiscard]] bool is_kept(double value, double lower, double upper) const;
  [[nodiscard]] bool is_kept(const Model& model, std::span<const double> x) const;
};

// Collects a problem's huge bounds, and solves it with ever fewer of them deferred.
class HugeBounds {
 public:
  // Bounds below `least` stay.
  explicit HugeBounds(double least = kHugeBound) : least_(least) {}

  void add(double lower, double upper);
  void add(const Model& model);
  [[nodiscard]] bool empty() const { return magnitudes_.empty(); }
  // The last defers nothing.
  [[nodiscard]] std::vector<Deferral> tiers() const;

  // Returns the first result of solve(deferral) that is true of the problem itself. Infeasibility
  // and bounds on a minimum from below always are. A point is, if holds(result, deferral). One that
  // fails after a limit goes to discard(result).
  auto solve(const auto& solve, const auto& holds, const auto& discard) const {
    for (const Deferral& deferral : tiers()) {
      if (!deferral.is_active()) break;
      auto result = solve(deferral);
      if (result.status == Status::kInfeasible) return result;
      if (result.status != Status::kOptimal && result.status != Status::kLimit) continue;
      if (holds(result, deferral)) return result;
      if (result.status == Status::kOptimal) continue;
      discard(result);
      return result;
    }
    return solve(Deferral());
  }

 private:
  double least_;
  std::set<double> magnitudes_;
};

}  // namespace lshaped::lp
