#pragma once

#include <exception>

#include "lshaped/base/internal/tolerances.h"
#include "lshaped/lp/internal/solve.h"
#include "lshaped/stochastic/solve.h"
#include "lshaped/verify/internal/evidence.h"

// An attempt at each form of certificate. It has not been checked, and may end in AttemptFailed.
namespace lshaped::verify {

// Ends an attempt at a certificate.
class AttemptFailed : public std::exception {};

inline void expect(bool holds) {
  if (!holds) throw AttemptFailed();
}

// How the LPs of one certificate are solved. A proof forgives less than the solver does, so their
// tolerances are tighter.
struct LpSettings {
  lp::Options user;
  double gap = 0;
  Run run;

  [[nodiscard]] lp::Options kernel(double feasibility_share = kTighter) const {
    lp::Options options = lp::for_inner_lps(user);
    options.feasibility_tolerance *= feasibility_share;
    options.optimality_tolerance *= kTighter;
    options.limits = run.time_left();
    return options;
  }
};

// It gives up after `rounds` passes over the scenarios.
Certificate two_stage_certificate(const stochastic::Program& program, const Claim& claim,
                                  const LpSettings& settings, int rounds);

// From the plan and the prices of an optimum of two stages.
Certificate priced_certificate(const stochastic::Program& program, const stochastic::Result& result,
                               int threads, const LpSettings& settings);

// The claim's solution gives the model's first columns.
Certificate extensive_certificate(lp::Model model, const Claim& claim, const LpSettings& settings);

// An optimum, by branch and bound.
Vector integer_optimum(const lp::Model& model, const LpSettings& settings);

}  // namespace lshaped::verify
