#pragma once

#include <algorithm>
#include <utility>

#include "stochastic/src/recourse/scenario_lp.h"

namespace lshaped::stochastic {

// Stops bunching once its tests and its stored bases have cost more than the LP solves that they
// saved. A small allowance for each scenario lets it try again now and then.
class BunchingBudget {
 public:
  // One that is not `active` allows anything.
  BunchingBudget(const ScenarioLp& lp, bool active) : lp_(lp), active_(active) {}

  void record(double scenarios) {
    const double solve = lp_.work_per_solve();
    const double spent = lp_.work() - std::exchange(charged_, lp_.work());
    const auto solves =
        static_cast<double>(lp_.counts.solves - std::exchange(solves_, lp_.counts.solves));
    const double solving = lp_.solving_work() - std::exchange(solving_, lp_.solving_work());
    savings_ += (kAllowance * scenarios + scenarios - solves) * solve - (spent - solving);
    savings_ = std::min(savings_, kMostSavings * solve);
  }

  [[nodiscard]] bool allows(double work) const {
    return !active_ || savings_ + first_budget() * lp_.work_per_solve() >= work;
  }

 private:
  static constexpr double kAllowance = 0.03;
  static constexpr double kMostSavings = 2000;  // In LP solves, as is the next.

  // A lane of a few scenarios has little to gain, and a long one much.
  [[nodiscard]] double first_budget() const {
    return std::min(lp_.scenarios / 8, 8 + kAllowance * lp_.scenarios);
  }

  const ScenarioLp& lp_;
  bool active_;
  double savings_ = 0;
  double charged_ = 0;
  double solving_ = 0;
  std::int64_t solves_ = 0;
};

}  // namespace lshaped::stochastic
