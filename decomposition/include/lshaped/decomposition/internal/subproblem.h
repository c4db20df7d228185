#pragma once

#include <optional>
#include <span>
#include <vector>

#include "lshaped/decomposition/options.h"
#include "lshaped/lp/internal/huge_bounds.h"
#include "lshaped/lp/internal/solve.h"

namespace lshaped::decomposition {

// A linear function of the shift s: value + duals·(s − the shift at which it was made).
// With kOptimal it supports the subproblem's value. With kInfeasible it supports the Phase I value,
// which is zero wherever the subproblem is feasible.
struct Support {
  Status status = Status::kOptimal;
  double value = 0;
  std::vector<double> duals;
  bool is_tight = true;  // If not, the subproblem's value may be above this one.
};

// The second stage as a function of a shift s of its row limits: min q·y with L + s ≤ Wy ≤ U + s.
// It is a minimisation, and its constant is left out. In the L-shaped program s = −Tx.
class Subproblem {
 public:
  Subproblem(lp::Model model, const Options& options, Run run);
  void join(Run run) { run_ = std::move(run); }  // Later solves belong to this run.

  [[nodiscard]] const lp::Model& model() const { return model_; }
  // With the rows shifted as for the last solve.
  [[nodiscard]] lp::Simplex& simplex() { return simplex_; }
  [[nodiscard]] std::int64_t pivots() const { return simplex_.pivots() + other_pivots_; }
  [[nodiscard]] double work() const {
    return simplex_.work() + (phase_one_ ? phase_one_->work() : 0) + other_work_;
  }

  void set_cost(int column, double cost);
  void set_coefficient(int row, int column, double value);  // The model must have the entry.
  void set_column_bounds(int column, double lower, double upper);
  void set_row_limits(int row, double lower, double upper);

  // Shifts the simplex's rows, without solving.
  void shift_rows(std::span<const double> shift);
  // Problem (23) of Van Slyke and Wets (1969), and their (5) if that is infeasible.
  // It may stop at a support whose value is above the cutoff.
  const Support& solve(std::span<const double> shift, double cutoff = kInfinity);
  // The same with huge bounds deferred, for a caller that tests no other shift against its basis.
  const Support& solve_deferring(std::span<const double> shift);
  // The LP of the last solve, with all its bounds.
  [[nodiscard]] lp::Model shifted_model() const;
  // By variable: the rate at which the last solve's support changes with the bound that it is on.
  void get_rates(std::span<double> rates) const;
  // Whether a row's violation is too small, beside the row's size, for a cut to remove it.
  [[nodiscard]] bool is_rounding(double violation, double size) const;
  // Whether the simplex was left at an optimal basis for just that shift.
  [[nodiscard]] bool is_exact() const { return exact_; }

  // The same far along a direction, where every finite bound looks like zero (their Step 2′).
  // The support is made at s = 0, and duals·direction is the rate of growth.
  const Support& solve_ray(std::span<const double> direction);

  // A subproblem whose points are the rays of this one, and its cost once it has served.
  [[nodiscard]] Subproblem far_away() const;
  void count_work_of(const Subproblem& other);

 private:
  void defer(lp::Deferral deferral);
  void restart(const lp::Model& model);
  void read_optimum(const lp::Simplex& simplex, Status status);
  lp::Simplex& phase_one();
  void solve_phase_one(std::span<const double> shift);
  void solve_phase_one_finely();
  void absorb_violations(std::span<const double> shift);
  void weigh_violations();

  lp::Model model_;
  std::vector<double> lower_;  // By variable, with those that model_ leaves out.
  std::vector<double> upper_;
  lp::Deferral deferral_;
  Run run_;
  lp::Options kernel_;
  std::vector<double> weights_;
  lp::Simplex simplex_;
  std::vector<double> shift_;             // As the simplex has it.
  std::optional<lp::Simplex> phase_one_;  // Made on demand.
  Support support_;
  bool exact_ = false;
  bool are_weights_altered_ = false;
  std::int64_t other_pivots_ = 0;
  double other_work_ = 0;
};

// The dual objective that reduced costs, by variable, have under the model's bounds.
double dual_objective(std::span<const double> rates, const lp::Model& model);

// The same model with each finite bound at zero. Its points are the rays of the model.
lp::Model recession_cone(lp::Model model);

// Throws an Error unless the Phase I weights are absent, or positive and one for each row.
void require_weights(const Options& options, int rows);

}  // namespace lshaped::decomposition
