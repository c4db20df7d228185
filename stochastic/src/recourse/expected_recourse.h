#pragma once

#include <optional>
#include <vector>

#include "stochastic/src/cluster/spread_lanes.h"
#include "stochastic/src/recourse/screen.h"

namespace lshaped::stochastic {

// Q(x) = E min{q·y : Wy = h − Tx} as an oracle. Pieces, groups and lanes do not depend on the
// number of threads, and sums are taken in order, so that number changes no result.
class ExpectedRecourse final : public decomposition::Oracle {
 public:
  // options.recourse fits the problem, and options.cuts is between 1 and the number of scenarios.
  ExpectedRecourse(const TwoStage& problem, const decomposition::Linking& linking,
                   const Options& options, const Run& run);

  [[nodiscard]] int groups() const override { return options_.cuts; }
  [[nodiscard]] std::vector<int> linking_columns() const override { return linking_.columns(); }
  decomposition::Answer at_point(std::span<const double> x, double target) override;
  decomposition::Answer along_ray(std::span<const double> direction) override;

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
  [[nodiscard]] double seconds() const { return seconds_; }

 private:
  void aim(std::span<const double> x, Order::Task task);
  decomposition::Answer evaluate(std::span<const double> x, double target);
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
  ScenarioLp screening_lp_;  // For the screen, and for the basis that lanes start from.
  Order order_;
  std::vector<LaneReport> reports_;  // On the last order.

  double exact_work_ = 0;     // Of the last exact pass.
  double estimate_work_ = 0;  // Of the last estimate.
  double estimate_savings_ = 0;
  std::int64_t exact_scenarios_ = 0;
  double seconds_ = 0;
};

}  // namespace lshaped::stochastic
