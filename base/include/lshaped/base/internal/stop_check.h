#pragma once

#include <cstdint>
#include <exception>

#include "lshaped/base/internal/run.h"

namespace lshaped {

// Ends a step that is of no use until it is finished, such as building a table. Whoever gives that
// step a run with limits catches this, and reports Status::kLimit. It never reaches a user.
struct Stopped : std::exception {};

// Lets the loops of such a step ask a run whether to go on, at almost no cost. A step of less than
// a few milliseconds always finishes.
class StopCheck {
 public:
  explicit StopCheck(const Run& run) : deadline_(run.time_left()) {}

  // Throws Stopped if the run has expired, and enough operations have passed to ask.
  void count(std::int64_t operations) {
    operations_ += operations;
    if (operations_ < kOperationsPerCheck) return;
    operations_ = 0;
    if (deadline_.has_passed()) throw Stopped();
  }

 private:
  static constexpr std::int64_t kOperationsPerCheck = 1 << 18;

  Deadline deadline_;
  std::int64_t operations_ = 0;
};

}  // namespace lshaped
