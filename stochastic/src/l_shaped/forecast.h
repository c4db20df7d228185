#pragma once

#include <optional>

#include "lshaped/base/internal/run.h"
#include "lshaped/lp/simplex.h"
#include "stochastic/src/two_stage/two_stage.h"

namespace lshaped::stochastic {

// Whether it is small enough to be formed unasked.
bool fits_extensive_form(const Program& program);

// Notices when the extensive form would be quicker than going on with decomposition. It solves
// ever larger coarsenings of the program, for a small share of the work that decomposition has
// taken, and extrapolates. Work is counted and not timed, so every run decides alike.
class Forecast {
 public:
  Forecast(const TwoStage& problem, const lp::Options& kernel, const Run& run);

  // Given the work of the decomposition so far.
  [[nodiscard]] bool favours_extensive(double master_work, double recourse_work);

 private:
  [[nodiscard]] double work_for(double scenarios) const;
  // Returns false if it has taken `most_work` first. The next call then goes on with it.
  bool probe(int scenarios, double most_work = kInfinity);

  const TwoStage& problem_;
  lp::Options kernel_;
  const Run& run_;
  std::optional<lp::Simplex> unfinished_;
  bool probe_failed_ = false;
  int probed_ = 0;  // The scenarios in the last probe.
  double probe_work_ = 0;
  double exponent_;
};

}  // namespace lshaped::stochastic
