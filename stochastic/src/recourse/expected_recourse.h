#pragma once

#include <optional>
#include <vector>

#include "stochastic/src/cluster/spread_lanes.h"
#include "stochastic/src/recourse/screen.h"

namespace lshaped::stochastic {

// Q(x) = E min{q·y : Wy = h − Tx} for one part of W. Pieces, groups and lanes do not depend on the
// number of threads, and sums are taken in order, so that number changes no result.
class ExpectedRecourse {
 public:
  // options.recourse fits the problem, and options.cuts is between 1 and the number of scenarios.
  // `part` is the number that the cuts' origins get.
  ExpectedRecourse(const TwoStage& problem, const decomposition::Linking& linking,
                   const Options& options, const Run& run, int part);

  // As for an Oracle. The order has x, and says whether it is a direction, whether duals are
  // recorded, and any cutoffs.
  decomposition::Answer answer(Order order, double target);

  // The part of Q(x) that is due to the feasible scenarios, and the number of the others.
  struct Survey {
    Status status = Status::kOptimal;  // Never kInfeasible.
    double value = 0;
    std::int64_t infeasible = 0;
  };
  Survey survey(std::span<const double> x);

  // Goes on, with the stored bases, after the problem has become another sample of the same size
  // and the same coordinates. Neither sample has edits, so a basis is dual feasible for both.
  void resample();

  [[nodiscard]] Counts counts() const;
  [[nodiscard]] double work() const;
  [[nodiscard]] double serial_work() const;  // The part of it that is outside the lanes.
  [[nodiscard]] int count_lanes() const { return lanes_.own().count(); }
  [[nodiscard]] Lanes& lanes() { return lanes_.own(); }

 private:
  ScenarioLp& screening_lp();
  std::vector<decomposition::Cut> screen();
  std::optional<decomposition::Answer> estimate(double target);
  decomposition::Answer visit_all(Order::Task task);
  decomposition::Answer merge();

  const TwoStage& problem_;
  const decomposition::Linking& linking_;
  const Options& options_;
  Run run_;
  SpreadLanes lanes_;
  Screen screen_;
  int part_;
  std::optional<ScenarioLp> screening_lp_;  // For the screen, and the basis that lanes start from.
  Order order_;
  std::vector<LaneReport> reports_;  // On the last order.

  double merging_work_ = 0;
  double exact_work_ = 0;     // Of the last exact pass.
  double estimate_work_ = 0;  // Of the last estimate.
  double estimate_savings_ = 0;
  std::int64_t exact_scenarios_ = 0;
};

}  // namespace lshaped::stochastic
