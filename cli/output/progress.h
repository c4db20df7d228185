#pragma once

#include <chrono>
#include <mutex>
#include <string>
#include <thread>

#include "lshaped/decomposition/options.h"
#include "lshaped/lp/model.h"

namespace lshaped::cli {

class Stopwatch {
 public:
  [[nodiscard]] double seconds() const {
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
  }

 private:
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

// The state of a solve, on standard error. On a terminal it is one line, rewritten in place and
// erased at the end. In a log the lines come ever more rarely, and a short solve has none. A thread
// of its own prints them, so the time moves on even while one long LP is being solved.
class ProgressLine {
 public:
  // If it is not `for_logs`, it prints only on a terminal.
  explicit ProgressLine(const Stopwatch& stopwatch, bool for_logs = true);
  ProgressLine(const ProgressLine&) = delete;
  ProgressLine& operator=(const ProgressLine&) = delete;
  ~ProgressLine();

  void show(const decomposition::Progress& progress, lp::Sense sense);
  void show_sample(int replication, double objective);
  void show_pass(double share);

 private:
  void set_state(std::string state);
  void print_if_due();  // With the mutex held.

  const Stopwatch& stopwatch_;
  bool on_terminal_;
  std::mutex mutex_;
  double next_second_;
  std::string state_ = "solving";
  double state_second_ = 0;  // When it was set.
  double share_ = -1;        // Of the pass since then, if there is one.
  bool drawn_ = false;
  std::jthread printer_;
};

}  // namespace lshaped::cli
