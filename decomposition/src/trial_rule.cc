#include "decomposition/src/trial_rule.h"

namespace lshaped::decomposition {

Trial TrialRule::solve(Master& master, const Limits& limits) {
  Trial trial{.status = master.solve(limits)};
  if (trial.status != Status::kOptimal && trial.status != Status::kUnbounded) return trial;
  const lp::Simplex& simplex = master.simplex();
  trial.point.resize(master.columns());
  simplex.get_values(0, trial.point);
  for (int j = 0; j < master.columns(); ++j) {
    trial.point[j] = std::clamp(trial.point[j], simplex.lower(j), simplex.upper(j));
  }
  if (trial.status == Status::kUnbounded) {
    trial.ray = simplex.solution().ray;
    trial.ray.resize(master.columns());
  } else if (master.is_complete()) {
    trial.estimates.resize(master.groups());
    simplex.get_values(master.columns(), trial.estimates);
  }
  return trial;
}

Trial TrialRule::propose(Bounds& bounds, const Deadline& deadline) {
  Trial trial = solve(master_, deadline.remaining());
  if (trial.status != Status::kOptimal) return trial;
  master_.age_cuts();
  if (master_.is_complete()) {
    const double estimate = master_.simplex().objective();
    bounds.lower = std::max(bounds.lower, estimate);
    trial.target = (estimate + bounds.upper) / 2;
  }
  return trial;
}

}  // namespace lshaped::decomposition
