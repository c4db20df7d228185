#include "cli/output/progress.h"

#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <condition_variable>
#include <cstdio>
#include <cstdlib>
#include <mutex>

#include "cli/output/text.h"

namespace lshaped::cli {
namespace {

constexpr double kRedrawSeconds = 0.1;
constexpr double kFirstLogSeconds = 1;
constexpr double kLongestLogSeconds = 60;
constexpr const char* kEraseLine = "\r\x1b[K";

bool can_redraw() {
  const char* terminal = std::getenv("TERM");
  return isatty(STDERR_FILENO) != 0 && (terminal == nullptr || std::string(terminal) != "dumb");
}

// A line that wraps could not be erased.
std::size_t usable_columns() {
  winsize size{};
  const bool known = ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0;
  return (known ? size.ws_col : 80) - 1;
}

}  // namespace

ProgressLine::ProgressLine(const Stopwatch& stopwatch)
    : stopwatch_(stopwatch),
      on_terminal_(can_redraw()),
      next_second_(on_terminal_ ? 0 : kFirstLogSeconds) {}

ProgressLine::~ProgressLine() {
  if (drawn_) std::fputs(kEraseLine, stderr);
}

void ProgressLine::show(const decomposition::Progress& progress, lp::Sense sense) {
  if (!due()) return;
  const double lower = progress.lower_bound;
  const double upper = progress.upper_bound;
  const double objective = sense == lp::Sense::kMinimize ? upper : lower;
  const double gap = std::isfinite(upper - lower)
                         ? std::max(0.0, upper - lower) / std::max(1.0, std::abs(objective))
                         : kInfinity;
  print("iteration " + std::to_string(progress.iteration) + "  bounds " + rounded(lower, 8) +
        " to " + rounded(upper, 8) + "  gap " + rounded(gap, 2));
}

void ProgressLine::show_sample(int replication, double objective) {
  if (due())
    print("sample " + std::to_string(replication) + "  objective " + rounded(objective, 8));
}

void ProgressLine::show_time() { print("solving"); }

void ProgressLine::print(const std::string& state) {
  const double now = stopwatch_.seconds();
  const std::string line = state + "  " + rounded(std::round(now * 10) / 10) + " s";
  if (on_terminal_) {
    std::fputs((kEraseLine + line.substr(0, usable_columns())).c_str(), stderr);
    drawn_ = true;
    next_second_ = now + kRedrawSeconds;
  } else {
    print_message(line);
    next_second_ = now + std::min(now, kLongestLogSeconds);
  }
}

std::jthread show_running_time(const Stopwatch& stopwatch) {
  if (!can_redraw()) return {};
  return std::jthread([&stopwatch](const std::stop_token& stop) {
    ProgressLine line(stopwatch);
    std::mutex mutex;
    std::unique_lock lock(mutex);
    std::condition_variable_any alarm;
    const std::chrono::duration<double> pause(kRedrawSeconds);
    while (!alarm.wait_for(lock, stop, pause, [&] { return stop.stop_requested(); })) {
      line.show_time();
    }
  });
}

}  // namespace lshaped::cli
