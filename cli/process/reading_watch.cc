#include "cli/process/reading_watch.h"

#include <chrono>
#include <condition_variable>
#include <cstdlib>
#include <mutex>
#include <system_error>
#include <utility>

#include "cli/output/csv.h"
#include "cli/output/text.h"

namespace lshaped::cli {
namespace {

// A small problem is always read, since its report then says more.
constexpr std::chrono::milliseconds kFirstLook(500);
constexpr std::chrono::milliseconds kPause(50);

// Whether the run expires before the watch ends.
bool expires(const Run& run, const std::stop_token& ended) {
  std::mutex mutex;
  std::unique_lock lock(mutex);
  std::condition_variable_any alarm;
  for (auto pause = kFirstLook;; pause = kPause) {
    if (alarm.wait_for(lock, ended, pause, [&] { return ended.stop_requested(); })) return false;
    if (run.has_expired()) return true;
  }
}

ExitStatus publish_limit(Invocation& invocation, const Report& unknown) {
  Report report = {{"status", std::string(to_string(Status::kLimit))},
                   {"seconds", invocation.seconds()}};
  report.insert(report.begin() + 1, unknown.begin(), unknown.end());
  try {
    invocation.warn()("the run was stopped before the problem had been read");
    return invocation.publish(Status::kLimit, report,
                              [](std::ostream& out) { write_csv(NamedValues(), out); });
  } catch (const std::exception& error) {
    print_message(error.what());
    return ExitStatus::kBadInput;
  }
}

}  // namespace

ReadingWatch::ReadingWatch(const Arguments& arguments, Invocation& invocation, Report unknown) {
  if (arguments.mpi) return;  // The other ranks must be dismissed in order.
  try {
    watcher_ = std::jthread([&invocation, report = std::move(unknown)](const std::stop_token& end) {
      if (expires(invocation.run(), end))
        std::_Exit(static_cast<int>(publish_limit(invocation, report)));
    });
  } catch (const std::system_error&) {
    return;  // The limits then take effect after the reading.
  }
}

}  // namespace lshaped::cli
