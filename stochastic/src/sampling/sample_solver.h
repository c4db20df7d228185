#pragma once

#include <optional>

#include "stochastic/src/recourse/expected_recourse.h"

namespace lshaped::stochastic {

// Solves and evaluates one sample after another, all of one size from one program. They share a
// single oracle, and so its stored bases, unless W, the costs or the bounds are random.
class SampleSolver {
 public:
  // The method is not kAuto, and options.cuts is between 1 and the size of a sample.
  SampleSolver(Options options, const Deadline& deadline);

  void load(const Program& sample);

  decomposition::Result solve(decomposition::Options options, bool by_frank_wolfe);
  ExpectedRecourse::Survey survey(std::vector<double> plan);
  // What a plan's objective has besides recourse, in the program's own sense.
  [[nodiscard]] double first_stage_objective(std::span<const double> plan) const;

  // Adds the work of all its calls.
  void add_work(Result& result) const;

 private:
  Options options_;
  const Deadline& deadline_;
  tbb::task_arena arena_;
  TwoStage problem_;
  lp::Model master_;
  std::optional<decomposition::Linking> linking_;
  std::optional<ExpectedRecourse> oracle_;

  Counts counts_;  // Of the oracles before this one.
  double seconds_ = 0;
  std::int64_t master_pivots_ = 0;
};

}  // namespace lshaped::stochastic
