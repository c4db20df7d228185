#pragma once

#include <memory>
#include <span>
#include <vector>

#include "decomposition/src/gub/dual_bound.h"
#include "decomposition/src/gub/gub_simplex.h"
#include "lshaped/decomposition/internal/master_lp.h"

namespace lshaped::decomposition {

// A master's LP in the space of the first stage, for many groups. GubSimplex finds the optimum, and
// weak duality proves it. Where there is no optimum or no proof, the general kernel decides.
class StructuredLp final : public MasterLp {
 public:
  // The work of a solve in the kernel, from which on this form is likely to be quicker.
  static double break_even(int columns, int linking, int groups);

  StructuredLp(lp::Model first, std::span<const int> linking, int groups, lp::Options kernel);

  // Whether they are in the linking columns alone, as add() needs.
  [[nodiscard]] bool can_hold(std::span<const Cut> cuts) const;
  void add(std::span<const Cut> cuts, bool lasting) override;
  void age(const std::vector<bool>& needed) override;
  std::vector<int> remove_slack(int least_age) override;
  [[nodiscard]] int size() const override { return cuts_.size(); }
  [[nodiscard]] std::vector<Cut> held_cuts() const override;

  void set_column_bounds(int column, double lower, double upper) override;
  Status solve(const Run& run, const Effort& effort) override;

  [[nodiscard]] Trial trial(Status /*status*/) const override { return trial_; }
  [[nodiscard]] double objective() const override { return objective_; }
  [[nodiscard]] MasterDuals duals() const override { return duals_; }
  [[nodiscard]] double work() const override { return work_ + simplex_.work(); }

  [[nodiscard]] double work_per_group() const;  // In a typical solve.
  // The solves that rounding has left to the kernel.
  [[nodiscard]] int failures() const { return failures_; }
  // These pass the bounds, the cuts and the point or basis between LPs of the same first stage. The
  // one that gets them has no cuts.
  void copy_from(const GeneralLp& general);
  void copy_to(GeneralLp& general) const;

 private:
  struct Record {
    int age;
    bool binds;
    std::shared_ptr<const void> origin;
  };

  void start_at(std::span<const double> point);
  void update_rows();
  double take_point(std::span<const double> x, std::span<const double> values);
  bool take_optimum();
  [[nodiscard]] DualBound multipliers() const;
  Status solve_in_kernel(const Run& run, const Effort& effort);

  lp::Model first_;
  lp::Options kernel_;
  int linking_;
  // The simplex has the linking columns first.
  std::vector<int> order_;   // The first stage's column at each of its places.
  std::vector<int> places_;  // The inverse.
  std::vector<double> costs_;
  Polyhedron limits_;  // The first stage's rows, and then those of the next.
  std::vector<int> feasibility_cuts_;
  CutTable cuts_;
  std::vector<Record> records_;  // By cut.
  GubSimplex simplex_;

  Trial trial_;
  double objective_ = 0;
  MasterDuals duals_;
  int failures_ = 0;
  double work_ = 0;
};

}  // namespace lshaped::decomposition
