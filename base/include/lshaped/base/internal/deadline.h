#pragma once

#include <chrono>

#include "lshaped/base/status.h"

namespace lshaped {

// The time limit and the interrupt of a solve that starts when this is made. The kernel needs no
// more; the methods above it have a Run.
class Deadline {
 public:
  Deadline() = default;
  explicit Deadline(const Limits& limits) : limits_(limits) {
    if (limits.time_limit < kInfinity) start_ = Clock::now();
  }

  [[nodiscard]] bool is_interrupted() const {
    return limits_.interrupt != nullptr && limits_.interrupt->load(std::memory_order_relaxed);
  }
  [[nodiscard]] bool has_passed() const { return is_interrupted() || remaining().time_limit <= 0; }

  // For an inner solve, to which the iteration limit does not apply.
  [[nodiscard]] Limits remaining() const {
    Limits rest{.time_limit = limits_.time_limit, .interrupt = limits_.interrupt};
    if (rest.time_limit < kInfinity)
      rest.time_limit -= std::chrono::duration<double>(Clock::now() - start_).count();
    return rest;
  }

 private:
  using Clock = std::chrono::steady_clock;

  Limits limits_;
  Clock::time_point start_;
};

}  // namespace lshaped
