#pragma once

#include <memory>
#include <span>
#include <vector>

#include "lshaped/decomposition/internal/cut_pool.h"
#include "lshaped/decomposition/oracle.h"

namespace lshaped::decomposition {

// A point for the oracle.
struct Trial {
  Status status = Status::kOptimal;  // The master's. With kUnbounded there is a ray too.
  std::vector<double> point;
  std::vector<double> ray;
  std::vector<double> estimates;  // The value of each θ; empty if some have no cut yet.
  double target = kInfinity;      // An objective above this is of no interest.
  // Whether it meets all the first stage's constraints. If not, its cuts are still valid.
  bool is_candidate = true;
};

// The dual solution of a master, which proves a lower bound.
struct MasterDuals {
  struct OfCut {
    double multiplier = 0;  // Positive. Those of a group's cuts total 1.
    std::shared_ptr<const void> origin;
  };
  double bound = -kInfinity;
  std::vector<double> rows;  // The first stage's, as are the next.
  std::vector<double> reduced_costs;
  std::vector<OfCut> cuts;  // Those that count, and have an origin.
};

// How a master's LP is to be solved.
struct Effort {
  std::int64_t most_pivots = Run::kNoLimit;
  std::span<const double> start;  // A point that is likely to be near the optimum, or nothing.
  // Once the objective is below this, a solve may stop short of the optimum: when its last pivots
  // have made no more than the next share of its gain.
  double good_enough = -kInfinity;
  double tail_share = 1;
};

// The LP of a master: a first stage that is minimised, a θ for each group, and the cuts. Each θ
// stays at zero until it has a cut. A cut's place is its number in the order of adding.
class MasterLp {
 public:
  virtual ~MasterLp() = default;

  // As in CutPool.
  virtual void add(std::span<const Cut> cuts, bool lasting) = 0;
  virtual void age(const std::vector<bool>& needed) = 0;
  virtual std::vector<int> remove_slack(int least_age) = 0;
  [[nodiscard]] virtual int size() const = 0;
  [[nodiscard]] virtual std::vector<Cut> held_cuts() const = 0;

  virtual void set_column_bounds(int column, double lower, double upper) = 0;
  virtual Status solve(const Run& run, const Effort& effort) = 0;

  // What the last solve found. A trial has its estimates even if some θ has no cut.
  [[nodiscard]] virtual Trial trial(Status status) const = 0;
  [[nodiscard]] virtual double objective() const = 0;
  // If the solve stopped at a point that was good enough, they are empty and prove nothing.
  [[nodiscard]] virtual MasterDuals duals() const = 0;
  // In all solves so far, as lp::Simplex::work() counts it.
  [[nodiscard]] virtual double work() const = 0;
};

// That LP in the general kernel, with a column for each θ and a row for each cut.
class GeneralLp final : public MasterLp {
 public:
  GeneralLp(const lp::Model& first, int groups, const lp::Options& kernel);

  void add(std::span<const Cut> cuts, bool lasting) override;
  void age(const std::vector<bool>& needed) override { pool.age(needed); }
  std::vector<int> remove_slack(int least_age) override { return pool.remove_slack(least_age); }
  [[nodiscard]] int size() const override { return pool.size(); }
  [[nodiscard]] std::vector<Cut> held_cuts() const override;

  void set_column_bounds(int column, double lower, double upper) override {
    pool.simplex().set_column_bounds(column, lower, upper);
  }
  Status solve(const Run& run, const Effort& effort) override;

  [[nodiscard]] Trial trial(Status status) const override {
    return trial_in(pool.simplex(), status);
  }
  [[nodiscard]] double objective() const override { return pool.simplex().objective(); }
  [[nodiscard]] MasterDuals duals() const override;
  [[nodiscard]] double work() const override { return pool.simplex().work(); }

  // Reads another LP that begins with the same columns.
  [[nodiscard]] Trial trial_in(const lp::Simplex& lp, Status status) const;
  // A cut's row is the cut times this factor.
  [[nodiscard]] static double row_factor(const Cut& cut);
  [[nodiscard]] std::vector<lp::Row> rows_of(std::span<const Cut> cuts) const;

  CutPool pool;

 private:
  [[nodiscard]] bool is_infeasible_without_estimates(const Run& run) const;

  int columns_;  // Without θ.
  int groups_;
};

}  // namespace lshaped::decomposition
