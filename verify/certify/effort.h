#pragma once

#include <exception>

#include "lp/src/deadline.h"
#include "lshaped/lp/options.h"

namespace lshaped::verify {

// Ends an attempt at a certificate.
class Setback : public std::exception {};

inline void expect(bool holds) {
  if (!holds) throw Setback();
}

// How the LPs of one certificate are solved.
struct Effort {
  // A proof forgives less than the solver does, so they are solved to this share of its tolerances.
  static constexpr double kTighter = 1e-2;

  lp::Options user;
  double gap = 0;
  Deadline deadline;

  [[nodiscard]] lp::Options kernel(double feasibility_share = kTighter) const {
    lp::Options options = user;
    options.feasibility_tolerance *= feasibility_share;
    options.optimality_tolerance *= kTighter;
    options.limits = deadline.remaining();
    options.on_iteration = nullptr;
    return options;
  }
};

}  // namespace lshaped::verify
