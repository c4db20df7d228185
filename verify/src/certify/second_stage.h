#pragma once

#include "lshaped/lp/simplex.h"
#include "lshaped/verify/internal/evidence.h"
#include "verify/src/certify/forms.h"
#include "verify/src/check/scenarios.h"

namespace lshaped::verify {

// Solves the second stage of one scenario after another, each from the basis of the last.
class SecondStage {
 public:
  // Borrows both. Without costs it only looks for feasible points.
  SecondStage(Scenarios& scenarios, bool with_costs, const LpSettings& settings);

  // Selects the scenario, and solves it without integrality. AttemptFailed unless it is then
  // optimal or infeasible.
  Status solve(std::int64_t scenario, const Vector& plan);
  // As it was last solved: its rows' limits are net of the plan.
  [[nodiscard]] const lp::Simplex& simplex() const { return simplex_; }

 private:
  void load(const Vector& plan);

  Scenarios& scenarios_;
  bool with_costs_;
  const LpSettings& settings_;
  lp::Simplex simplex_;
  double weight_ = 1;  // Of the costs that the simplex has.
  Vector tender_;
};

}  // namespace lshaped::verify
