#pragma once

#include <optional>

#include "lp/src/simplex/certificate.h"
#include "lp/src/simplex/dual_simplex.h"
#include "lp/src/simplex/primal_simplex.h"
#include "lshaped/lp/simplex.h"

namespace lshaped::lp {

// Runs the two simplex methods in turn, each cleaning up what the other perturbed, until a claim
// passes its certificate.
class Simplex::Engine {
 public:
  Engine(const Model& model, const Options& chosen);

  Status solve(const Limits& limits, bool may_perturb);
  [[nodiscard]] Solution solution();

  // The iterate, with nothing stale.
  Iterate& current() {
    iterate.refresh();
    return iterate;
  }

  // Applies one of the tableau's solves to a full vector of any magnitude.
  void solve_dense(std::span<double> v, void (Tableau::*solver)(SparseVector&) const);

  void set_bounds(int variable, double lower, double upper);
  // Follows a change in the problem's shape. `former` is as in Pricing::renumber.
  void renumber(std::span<const int> former);
  void set_tolerances(double primal, double dual);

  Options options;
  ScaledProblem problem;
  Iterate iterate;
  Monitor monitor;
  bool is_cold = true;  // Still at the slack basis.

 private:
  Status run_rounds(bool may_perturb);
  [[nodiscard]] Algorithm choose_algorithm();
  // Returns nothing if the point is not good enough yet, and prepares another round.
  std::optional<Status> certify(Step claim, bool last_chance);

  DualSimplex dual_;
  PrimalSimplex primal_;
  Certifier certifier_;
  SparseVector work_;
  Status status_ = Status::kLimit;
  std::vector<double> farkas_;
  int crossed_bounds_ = 0;
  std::int64_t checked_version_ =
      -1;  // Of the basis, when the duals were last recomputed for a check.
};

}  // namespace lshaped::lp
