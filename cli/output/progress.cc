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
#include <system_error>

#include "cli/output/text.h"

namespace lshaped::cli {
namespace {

constexpr double kRedrawSeconds = 0.1;
constexpr double kFirstLogSeconds = 1;
constexpr double kLongPassSeconds = 0.5;  // From which a pass shows how far it has come.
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

ProgressLine::ProgressLine(const Stopwatch& stopwatch, bool for_logs)
    : stopwatch_(stopwatch),
      on_terminal_(can_redraw()),
      next_second_(on_terminal_ ? 0 : kFirstLogSeconds) {
  if (!on_terminal_ && !for_logs) return;
  try {
    printer_ = std::jthread([this](const std::stop_token& stop) {
      std::unique_lock lock(mutex_);
      std::condition_variable_any alarm;
      const std::chrono::duration<double> pause(kRedrawSeconds);
      while (!alarm.wait_for(lock, stop, pause, [&] { return stop.stop_requested(); }))
        print_if_due();
    });
  } catch (const std::system_error&) {
    return;  // The line then moves only with the solve.
  }
}

ProgressLine::~ProgressLine() {
  printer_ = {};
  if (drawn_) std::fputs(kEraseLine, stderr);
}

void ProgressLine::show(const decomposition::Progress& progress, lp::Sense sense) {
  const double lower = progress.lower_bound;
  const double upper = progress.upper_bound;
  const double objective = sense == lp::Sense::kMinimize ? upper : lower;
  const double gap = std::isfinite(upper - lower)
                         ? std::max(0.0, upper - lower) / std::max(1.0, std::abs(objective))
                         : kInfinity;
  set_state("iteration " + std::to_string(progress.iteration) + "  bounds " + rounded(lower, 8) +
            " to " + rounded(upper, 8) + "  gap " + rounded(gap, 2));
}

void ProgressLine::show_sample(int replication, double objective) {
  set_state("sample " + std::to_string(replication) + "  objective " + rounded(objective, 8));
}

void ProgressLine::show_pass(double share) {
  const std::lock_guard lock(mutex_);
  share_ = share;
}

void ProgressLine::set_state(std::string state) {
  const std::lock_guard lock(mutex_);
  state_ = std::move(state);
  state_second_ = stopwatch_.seconds();
  share_ = -1;
  print_if_due();
}

void ProgressLine::print_if_due() {
  const double now = stopwatch_.seconds();
  if (now < next_second_) return;
  std::string state = state_;
  if (share_ >= 0 && now > state_second_ + kLongPassSeconds)
    state += "  pass " + std::to_string(static_cast<int>(100 * share_)) + "%";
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

}  // namespace lshaped::cli
