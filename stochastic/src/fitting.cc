#include "stochastic/src/fitting.h"

#include <string>

namespace lshaped::stochastic {

constexpr int kMostRowsToTrickle = 1000;  // The root's inverse is dense.

Recourse fitting_recourse(const TwoStage& problem, const Options& options) {
  const Recourse wanted = options.recourse;
  if (wanted == Recourse::kAuto || wanted == Recourse::kIndependent) return wanted;
  const auto fall_back = [&](Recourse other, const char* need) {
    if (options.warn) {
      options.warn("recourse " + std::string(to_string(wanted)) + " needs " + need + "; using " +
                   std::string(to_string(other)));
    }
    return other;
  };
  if (problem.has_only_random_costs()) {
    return wanted == Recourse::kBunch ? wanted
                                      : fall_back(Recourse::kBunch, "random right-hand sides");
  }
  if (problem.families > 1 && problem.families == problem.scenarios) {
    return fall_back(Recourse::kIndependent, "scenarios that share W, costs and bounds");
  }
  if (wanted == Recourse::kSift && problem.sources.size() < 2)
    return fall_back(Recourse::kBunch, "independent factors");
  if ((wanted == Recourse::kLattice || wanted == Recourse::kTrickle) && problem.families > 1) {
    return fall_back(Recourse::kBunch, "W, costs and bounds that are not random");
  }
  if (wanted == Recourse::kTrickle && problem.stages.second.rows() > kMostRowsToTrickle) {
    return fall_back(Recourse::kBunch, "a W of at most 1000 rows");
  }
  return wanted;
}

Recourse recourse_that_ran(Recourse recourse, const TwoStage& problem, const Counts& counts) {
  if (recourse != Recourse::kAuto) return recourse;
  if (counts.bases == 0 ||
      static_cast<double>(counts.solves) > 0.9 * static_cast<double>(counts.scenarios))
    return Recourse::kIndependent;
  return problem.sources.size() > 1 && !problem.has_only_random_costs() ? Recourse::kSift
                                                                        : Recourse::kBunch;
}

}  // namespace lshaped::stochastic
