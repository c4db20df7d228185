#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <set>
#include <string>

#include "lshaped/base/error.h"
#include "lshaped/base/internal/deadline.h"

namespace lshaped {

// The context of one call into the library: when it must stop, its threads, the work that it has
// counted, and who hears of it. An entry point makes one, and passes it down. A copy is the same
// run. Any thread may ask it and count pivots; the rest is for the thread that made it.
class Run {
 public:
  enum class Stop : std::uint8_t { kNone, kInterrupt, kTimeLimit, kIterationLimit };

  // The state after an iteration, as a minimisation.
  struct Progress {
    std::int64_t iteration = 0;
    double lower = -kInfinity;
    double upper = kInfinity;
    int cuts = 0;
    double master_work = 0;
  };
  using Listener = std::function<void(const Progress&)>;

  using Task = std::function<void(std::size_t)>;
  // Calls the task on each number below the count, side by side.
  using Threads = std::function<void(std::size_t count, const Task&)>;

  static constexpr std::int64_t kNoLimit = Limits().iteration_limit;

  explicit Run(const Limits& limits = {}, WarningHandler warn = {}, Threads threads = {});

  // The same run, reporting to another listener, or to none.
  [[nodiscard]] Run with_listener(Listener listener) const;
  // For a method within a method. It counts its own iterations, and reports no progress.
  [[nodiscard]] Run inner(std::int64_t iteration_limit = kNoLimit) const;
  // The same run, ending after so many seconds at the latest.
  [[nodiscard]] Run for_at_most(double seconds) const;
  // For finishing a run that has been stopped: so many seconds, and no interrupt.
  [[nodiscard]] Run overtime(double seconds) const;

  [[nodiscard]] bool has_expired() const { return deadline_.has_passed(); }  // Or was interrupted.
  [[nodiscard]] Stop stop() const;
  // What is left of the limits, for the kernel. Only the second has the iterations.
  [[nodiscard]] Limits time_left() const { return deadline_.remaining(); }
  [[nodiscard]] Limits all_left() const;

  // Counts an iteration, unless the run must stop.
  [[nodiscard]] bool begin_iteration() const;
  void count_iterations(std::int64_t count) const { *iterations_ += count; }
  void count_pivots(std::int64_t count) const { shared_->pivots += count; }
  [[nodiscard]] std::int64_t iterations() const { return *iterations_; }
  [[nodiscard]] std::int64_t iteration_limit() const { return iteration_limit_; }
  [[nodiscard]] std::int64_t pivots() const { return shared_->pivots; }  // With all inner runs.

  void for_each(std::size_t count, const Task& task) const;

  void report(const Progress& progress) const;
  void warn(const std::string& message) const;  // Each message is given once.

 private:
  struct Shared {
    WarningHandler warn;
    Threads threads;
    std::set<std::string> warnings;
    std::atomic<std::int64_t> pivots = 0;
  };

  Deadline deadline_;
  std::int64_t iteration_limit_;
  std::shared_ptr<std::int64_t> iterations_ = std::make_shared<std::int64_t>(0);
  std::shared_ptr<Shared> shared_ = std::make_shared<Shared>();
  Listener listener_;
};

// Whether a status says something about the problem, and not only that the method ended.
inline bool is_answer(Status status) {
  return status != Status::kLimit && status != Status::kNumericalFailure;
}

}  // namespace lshaped
