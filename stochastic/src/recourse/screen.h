#pragma once

#include <vector>

#include "stochastic/src/two_stage/box.h"

namespace lshaped::stochastic {

// Whether a row can absorb any shift upwards, and any downwards, with no effect on other rows.
struct Slack {
  bool up = false;
  bool down = false;
};
std::vector<Slack> slack_of_rows(const TwoStage& problem);

// The few scenarios whose feasibility is worth testing before a full pass.
class Screen {
 public:
  // If it is not to `guess`, it begins with no scenario.
  explicit Screen(const TwoStage& problem, bool guess = true);

  // None under complete recourse. Otherwise the bound vector α alone, if it is a scenario: then its
  // feasibility implies that of all (Van Slyke and Wets 1969, (44)–(46); Wets 1984, (3.7)–(3.11)).
  // Otherwise an extreme scenario, and those that were infeasible lately.
  [[nodiscard]] const std::vector<Scenario>& scenarios_to_screen() const { return scenarios_; }

  void add(const Scenario& infeasible);

 private:
  std::vector<Scenario> scenarios_;
  std::size_t most_;
  bool conclusive_ = false;
};

}  // namespace lshaped::stochastic
