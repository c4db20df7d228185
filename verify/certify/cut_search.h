#pragma once

#include <optional>

#include "verify/certify/second_stage.h"

namespace lshaped::verify {

// The L-shaped method, in a form that remembers the multipliers behind each cut. Each call may end
// in a Setback.
class CutSearch {
 public:
  // Borrows the scenarios and the effort. It gives up after `rounds` passes over the scenarios.
  CutSearch(Scenarios& scenarios, bool with_costs, const Effort& effort, int rounds);

  // Adds the master's duals and its active cuts, which bound the optimum from below by `target`,
  // or as nearly as any can. The plan must be nearly optimal.
  void prove_bound(const Vector& plan, double target, Certificate& certificate);
  // Without costs: returns a feasible plan, or adds the proof that there is none.
  std::optional<Vector> find_plan(Certificate& certificate);

 private:
  struct Held {
    Cut cut;
    std::vector<Vector> multipliers;  // What its runs refer to.
    int idle_rounds = 0;
  };

  bool add_cuts(const Vector& plan, std::span<const double> estimates, double negligible);
  lp::Row cut_for(int group, const Vector& plan, Held& held, double& value);
  void add_slope(const Vector& multipliers, double weight, Vector& slope) const;
  void drop_idle_cuts();
  void set_box(const Vector& centre, double radius);
  [[nodiscard]] bool leans_on_box(const lp::Solution& solution) const;
  void record(Vector duals, Certificate& certificate) const;

  Scenarios& scenarios_;
  const lp::Model& first_;
  const Effort& effort_;
  int rounds_;
  int groups_;
  SecondStage second_;
  lp::Simplex master_;
  std::vector<Held> held_;  // For each row after the first stage's own.
};

}  // namespace lshaped::verify
