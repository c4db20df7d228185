#pragma once

#include <memory>

#include "control/src/certificate.h"
#include "lp/src/deadline.h"

namespace lshaped::control {

// A way to solve a system again and again, as its initial state changes.
class Engine {
 public:
  virtual ~Engine() = default;
  // An optimum or infeasibility has passed is_proven().
  virtual Outcome solve(const Deadline& deadline, Work& work) = 0;
};

// Each borrows the system and the options.
std::unique_ptr<Engine> make_cutting_engine(const System& system, const Options& options);
std::unique_ptr<Engine> make_extensive_engine(const System& system, const Options& options);

// The kernel works to this share of the tolerances, since its errors add up over the steps.
inline constexpr double kTighter = 1e-2;

}  // namespace lshaped::control
