#pragma once

#include <optional>

#include "lshaped/decomposition/internal/master.h"
#include "verify/src/certify/second_stage.h"

namespace lshaped::verify {

// Drives a master, and remembers the multipliers behind each cut. Each call may end in
// AttemptFailed.
class CutSearch {
 public:
  // Borrows the scenarios and the settings. It gives up after `rounds` passes over the scenarios.
  CutSearch(Scenarios& scenarios, bool with_costs, const LpSettings& settings, int rounds);

  // Adds the master's duals and its active cuts, which bound the optimum from below by `target`,
  // or as nearly as any can. The plan must be nearly optimal.
  void prove_bound(const Vector& plan, double target, Certificate& certificate);
  // Without costs: returns a feasible plan, or adds the proof that there is none.
  std::optional<Vector> find_plan(Certificate& certificate);

 private:
  struct Held {
    Cut cut;
    std::vector<Vector> multipliers;  // What its runs refer to.
    double row_factor = 1;
  };

  bool add_cuts(const decomposition::Trial& trial, double negligible);
  decomposition::Cut cut_for(int group, const Vector& plan, Held& held);
  void add_slope(const Vector& multipliers, double weight, Vector& slope) const;
  void set_box(const Vector& centre, double radius);
  [[nodiscard]] bool leans_on_box(const lp::Solution& solution) const;
  void record(Vector duals, Certificate& certificate) const;

  Scenarios& scenarios_;
  const lp::Model& first_;
  const LpSettings& settings_;
  int rounds_;
  int groups_;
  SecondStage second_;
  decomposition::Master master_;
  std::vector<Held> held_;  // For each row after the first stage's own.
};

}  // namespace lshaped::verify
