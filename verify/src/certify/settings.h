#pragma once

#include <exception>

#include "lshaped/base/internal/tolerances.h"
#include "lshaped/lp/internal/solve.h"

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

}  // namespace lshaped::verify
