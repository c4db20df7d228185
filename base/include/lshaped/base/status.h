#pragma once

#include <atomic>
#include <cstdint>
#include <limits>
#include <string_view>

namespace lshaped {

inline constexpr double kInfinity = std::numeric_limits<double>::infinity();

enum class Status : std::uint8_t {
  kOptimal,
  kInfeasible,
  kUnbounded,         // And feasible.
  kLimit,             // Stopped by one of the Limits, or by a callback.
  kNumericalFailure,  // No answer passed its check.
  kEstimated,         // From samples, and so not proven.
};

// "optimal", "infeasible", "unbounded", "limit", "numerical failure" or "estimated".
std::string_view to_string(Status status);

// When to give up. Each counts from the start of one solve.
struct Limits {
  double time_limit = kInfinity;  // In seconds.
  // Iterations of the outermost method.
  std::int64_t iteration_limit = std::numeric_limits<std::int64_t>::max();
  // A flag that another thread or a signal handler raises. Not owned.
  const std::atomic<bool>* interrupt = nullptr;
};

}  // namespace lshaped
