#pragma once

#include <chrono>

#include "lshaped/lp/status.h"

namespace lshaped {

// The time limit and the interrupt of a run that starts when this is made.
class Deadline {
 public:
  Deadline() = default;
  explicit Deadline(const Limits& limits) : limits_(limits) {
    if (limits.seconds < kInfinity) start_ = Clock::now();
  }

  [[nodiscard]] bool has_passed() const {
    return (limits_.interrupt != nullptr && limits_.interrupt->load(std::memory_order_relaxed)) ||
           remaining().seconds <= 0;
  }

  // For an inner solve, to which the iteration limit does not apply.
  [[nodiscard]] Limits remaining() const {
    Limits rest{.seconds = limits_.seconds, .interrupt = limits_.interrupt};
    if (rest.seconds < kInfinity)
      rest.seconds -= std::chrono::duration<double>(Clock::now() - start_).count();
    return rest;
  }

 private:
  using Clock = std::chrono::steady_clock;

  Limits limits_;
  Clock::time_point start_;
};

}  // namespace lshaped
