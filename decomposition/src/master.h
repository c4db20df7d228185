#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "lshaped/decomposition/oracle.h"
#include "lshaped/lp/simplex.h"

namespace lshaped::decomposition {

// The first stage, as a minimisation, followed by a column θ for each group.
lp::Model with_estimates(lp::Model first, int groups);

// An LP that collects cuts: Van Slyke and Wets's (22). Each θ stays at zero until it has a cut.
class Master {
 public:
  // The model starts as with_estimates() leaves it, and may have more rows and columns.
  Master(const lp::Model& model, int columns, int groups, const lp::Options& kernel);

  void add(std::span<const Cut> cuts);
  // Exempts the last `count` cuts from removal.
  void keep_last(std::size_t count) { std::ranges::fill(std::span(ages_).last(count), kKept); }
  // Removes the cuts that have been slack at the last `age` calls of age_cuts().
  void remove_slack_cuts(int age);
  void age_cuts();
  [[nodiscard]] std::vector<Cut> held_cuts() const;

  Status solve(const Limits& limits);
  // Has it meet its cuts more exactly, for when a cut was too shallow to move it.
  void tighten();

  // Whether every θ has a cut, so that the objective is a lower estimate of the true one.
  [[nodiscard]] bool is_complete() const { return groups_without_cut_ == 0; }
  [[nodiscard]] int columns() const { return columns_; }
  [[nodiscard]] int groups() const { return static_cast<int>(has_cut_.size()); }
  [[nodiscard]] int cuts() const { return static_cast<int>(ages_.size()); }
  [[nodiscard]] lp::Simplex& simplex() { return simplex_; }
  [[nodiscard]] const lp::Simplex& simplex() const { return simplex_; }

 private:
  static constexpr int kKept = -1;  // As an age.

  lp::Simplex simplex_;
  double feasibility_tolerance_;
  double optimality_tolerance_;
  double strictness_;  // The share of the feasibility tolerance that it allows itself.
  int columns_;
  int first_cut_row_;
  std::vector<bool> has_cut_;
  int groups_without_cut_;
  std::vector<int> ages_;
};

}  // namespace lshaped::decomposition
