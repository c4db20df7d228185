#pragma once

#include <tbb/task_arena.h>

#include <functional>
#include <memory>
#include <optional>
#include <vector>

#include "lp/src/deadline.h"
#include "stochastic/src/recourse/procedure.h"
#include "stochastic/src/recourse/screen.h"

namespace lshaped::stochastic {

// Q(x) = E min{q·y : Wy = h − Tx} as an oracle.
//
// The scenarios are cut into *pieces*, and runs of pieces make the *groups* that get a cut each.
// Runs of pieces also make *lanes*, which share nothing: each has its own simplex and its own
// stored bases, and threads take whole lanes. All three depend on the problem's size alone, and
// sums are taken in order, so the number of threads changes no result.
class ExpectedRecourse final : public decomposition::Oracle {
 public:
  // options.recourse fits the problem, and options.cuts is between 1 and the number of scenarios.
  ExpectedRecourse(const TwoStage& problem, const decomposition::Linking& linking,
                   const Options& options, tbb::task_arena& arena);

  [[nodiscard]] int groups() const override { return options_.cuts; }
  [[nodiscard]] std::vector<int> linking_columns() const override { return linking_.columns(); }
  decomposition::Answer at_point(std::span<const double> x, double target) override;
  decomposition::Answer along_ray(std::span<const double> direction) override;
  [[nodiscard]] std::int64_t pivots() const override { return counts().pivots; }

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

  // Makes every later answer Status::kLimit.
  void stop() { deadline_ = Deadline({.time_limit = 0}); }

  [[nodiscard]] Counts counts() const;
  [[nodiscard]] double work() const;
  [[nodiscard]] double seconds() const { return seconds_; }

 private:
  struct Lane {
    Lane(const TwoStage& problem, const Options& options, double memory);

    ScenarioLp lp;
    std::unique_ptr<Procedure> procedure;
    Tally tally;
  };
  struct PieceResult {
    Status status = Status::kOptimal;
    double value = 0;
    decomposition::Cut cut;
    Scenario culprit;
  };
  // Fills the lane's tally for a piece, and returns the piece's value.
  using Visit = std::function<double(Lane&, const Box&)>;

  void begin_pass(std::span<const double> x, bool is_direction);
  decomposition::Answer evaluate(std::span<const double> x, double target);
  std::vector<decomposition::Cut> screen();
  std::optional<decomposition::Answer> estimate(double target);
  double visit_means(Lane& lane, const Box& piece) const;
  double visit_ray(Lane& lane, const Box& piece) const;
  decomposition::Answer visit_all(const Visit& visit);
  void visit_lane(std::size_t number, const Visit& visit, std::span<PieceResult> results);
  decomposition::Answer merge(std::span<PieceResult> results);

  const TwoStage& problem_;
  const decomposition::Linking& linking_;
  const Options& options_;
  tbb::task_arena& arena_;
  Deadline deadline_;
  std::vector<std::unique_ptr<Lane>> lanes_;  // Each is made by the thread that first runs it.
  std::vector<Box> pieces_;
  Screen screen_;
  Lane scout_;  // For the screen, and for the basis that lanes start from.
  Pass pass_;
  Anchor anchor_;

  double exact_work_ = 0;     // Of the last exact pass.
  double estimate_work_ = 0;  // Of the last estimate.
  double estimate_savings_ = 0;
  std::int64_t exact_scenarios_ = 0;
  double seconds_ = 0;
};

}  // namespace lshaped::stochastic
