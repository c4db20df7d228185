#include "cli/process/invocation.h"

#include <csignal>
#include <cstdint>
#include <ctime>

namespace lshaped::cli {
namespace {

// Wrappers such as timeout(1) deliver one interrupt twice: to the process, and to its group.
constexpr std::int64_t kEchoMilliseconds = 1000;

// A signal handler can reach nothing but globals.
std::atomic<bool> interrupted = false;
std::atomic<std::int64_t> first_millisecond = 0;

void on_interrupt(int signal) {
  timespec now{};
  clock_gettime(CLOCK_MONOTONIC, &now);
  const std::int64_t millisecond = std::int64_t{now.tv_sec} * 1000 + now.tv_nsec / 1'000'000;
  if (!interrupted) {
    first_millisecond = millisecond;
    interrupted = true;
  } else if (millisecond - first_millisecond >= kEchoMilliseconds) {
    std::signal(signal, SIG_DFL);
    std::raise(signal);
  }
}

}  // namespace

const std::atomic<bool>& catch_interrupt() {
  struct sigaction action {};
  action.sa_handler = on_interrupt;
  action.sa_flags = SA_RESTART;
  sigaction(SIGINT, &action, nullptr);
  sigaction(SIGTERM, &action, nullptr);
  return interrupted;
}

}  // namespace lshaped::cli
