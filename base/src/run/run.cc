#include "lshaped/base/internal/run.h"

#include <algorithm>
#include <utility>

namespace lshaped {

Run::Run(const Limits& limits, WarningHandler warn, Threads threads)
    : deadline_(limits), iteration_limit_(limits.iteration_limit) {
  shared_->warn = std::move(warn);
  shared_->threads = std::move(threads);
}

Run Run::with_listener(Listener listener) const {
  Run run = *this;
  run.listener_ = std::move(listener);
  return run;
}

Run Run::inner(std::int64_t iteration_limit) const {
  Run run = with_listener(nullptr);
  run.iteration_limit_ = iteration_limit;
  run.iterations_ = std::make_shared<std::int64_t>(0);
  return run;
}

Run Run::for_at_most(double seconds) const {
  const Limits left = time_left();
  Run run = *this;
  run.deadline_ =
      Deadline({.time_limit = std::min(left.time_limit, seconds), .interrupt = left.interrupt});
  return run;
}

Run Run::overtime(double seconds) const {
  Run run = with_listener(nullptr);
  run.deadline_ = Deadline({.time_limit = seconds});
  return run;
}

Run::Stop Run::stop() const {
  if (deadline_.is_interrupted()) return Stop::kInterrupt;
  if (has_expired()) return Stop::kTimeLimit;
  return iterations() >= iteration_limit_ ? Stop::kIterationLimit : Stop::kNone;
}

Limits Run::all_left() const {
  Limits left = time_left();
  left.iteration_limit = iteration_limit_ - iterations();
  return left;
}

bool Run::begin_iteration() const {
  if (stop() != Stop::kNone) return false;
  count_iterations(1);
  return true;
}

void Run::for_each(std::size_t count, const Task& task) const {
  if (shared_->threads && count > 1) return shared_->threads(count, task);
  for (std::size_t k = 0; k < count; ++k) task(k);
}

void Run::report(const Progress& progress) const {
  if (listener_) listener_(progress);
}

void Run::warn(const std::string& message) const {
  if (shared_->warn && shared_->warnings.insert(message).second) shared_->warn(message);
}

}  // namespace lshaped
