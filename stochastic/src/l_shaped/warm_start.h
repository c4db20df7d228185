#pragma once

#include <map>
#include <string>
#include <vector>

#include "lshaped/lp/internal/units.h"
#include "stochastic/src/l_shaped/decomposition.h"

namespace lshaped::stochastic {

// What the solves of a Solver leave for the next: cuts, bases and a plan, in the user's own units.
// A cut is filed under the numbers of the scenarios that it is for, so a changed one has none.
class WarmStart {
 public:
  // Takes the user's next program, and the units and the options that it is solved in. Those get
  // the plan as their start, if they have none.
  void move_to(const Program& program, const lp::Units& units, Options& options);
  void keep_plan(const std::vector<double>& plan);

  // The groups that a program of these many scenarios should have, to find its cuts; or 0.
  [[nodiscard]] int groups_for(std::int64_t scenarios) const;
  // Returns the cuts that hold for a new decomposition, and hands it the bases.
  std::vector<decomposition::Cut> resume(Decomposition& parts) const;
  // After its run. `cuts` are all that it had, those of resume() among them, the oldest first.
  void keep(Decomposition& parts, std::span<const decomposition::Cut> cuts);

 private:
  // A group of scenarios: what identifies it, and its probability.
  struct Group {
    std::string key;
    double probability = 0;
    int part = 0;
    int number = 0;  // Within the part.
  };
  [[nodiscard]] std::vector<Group> groups_of(const Decomposition& parts) const;
  void identify_outcomes(const Program& program);
  // Between a cut in the solve's units, and one in the user's for a unit of probability.
  [[nodiscard]] decomposition::Cut converted(decomposition::Cut cut, double probability,
                                             bool to_user) const;

  std::string second_stage_;                // The core's, with T, as bytes.
  std::map<std::string, int> outcome_ids_;  // By the bytes of what an outcome sets.
  std::vector<std::vector<int>> ids_;       // By source and outcome, in the present program.
  std::vector<double> plan_units_;
  double objective_unit_ = 1;
  int next_id_ = 0;
  bool points_hold_ = false;  // Whether the cuts' origins are in these units.

  std::map<std::string, std::vector<decomposition::Cut>> optimality_cuts_;  // By a group's key.
  std::vector<decomposition::Cut> feasibility_cuts_;
  std::vector<Lanes::Bases> bases_;  // By part.
  std::vector<double> plan_;
  int groups_ = 0;  // Of a part.
};

}  // namespace lshaped::stochastic
