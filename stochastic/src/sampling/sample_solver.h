#pragma once

#include <optional>

#include "stochastic/src/recourse/expected_recourse.h"

namespace lshaped::stochastic {

// What earlier samples suggest for the next one's solve.
struct Lead {
  std::vector<double> start;
  double radius = 0;
  double gap = 0;
};

// Solves and evaluates one sample after another, all of one size from one program. They share a
// single oracle, and so its stored bases, unless W, the costs or the bounds are random.
class SampleSolver {
 public:
  // Other programs' samples are solved each on its own, and are not evaluated here.
  static bool can_load(const Program& program) {
    return program.stages() == 2 && program.core.integer_columns.empty();
  }

  // For samples that it can load, the method is not kAuto, and options.cuts is between 1 and the
  // size of a sample.
  SampleSolver(Options options, const Deadline& deadline);

  // Its pivots are left to add_work().
  decomposition::Result solve(const Program& sample, const Lead& lead);

  void load(const Program& sample);
  ExpectedRecourse::Survey survey(std::vector<double> plan);
  // What a plan's objective has besides recourse, in the program's own sense.
  [[nodiscard]] double first_stage_objective(std::span<const double> plan) const;

  // Adds the work of all its calls.
  void add_work(Result& result) const;

 private:
  decomposition::Result decompose(decomposition::Options options);

  Options options_;
  const Deadline& deadline_;
  tbb::task_arena arena_;
  TwoStage problem_;
  lp::Model master_;
  std::optional<decomposition::Linking> linking_;
  std::optional<ExpectedRecourse> oracle_;

  Counts counts_;  // Of the oracles before this one, and of samples solved on their own.
  double seconds_ = 0;
  std::int64_t other_pivots_ = 0;  // Of masters, and of those samples.
};

}  // namespace lshaped::stochastic
