#pragma once

#include <chrono>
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
// erased at the end. In a log the lines come ever more rarely, and a short solve has none.
class ProgressLine {
 public:
  explicit ProgressLine(const Stopwatch& stopwatch);
  ProgressLine(const ProgressLine&) = delete;
  ProgressLine& operator=(const ProgressLine&) = delete;
  ~ProgressLine();

  void show(const decomposition::Progress& progress, lp::Sense sense);
  void show_sample(int replication, double objective);
  void show_time();

 private:
  [[nodiscard]] bool due() const { return stopwatch_.seconds() >= next_second_; }
  void print(const std::string& state);

  const Stopwatch& stopwatch_;
  bool on_terminal_;
  double next_second_;
  bool drawn_ = false;
};

// While it lives, a thread of its own shows the time on a terminal. An LP's progress cannot come
// from lp::Options::on_iteration, which turns presolve off and so would change the solve.
[[nodiscard]] std::jthread show_running_time(const Stopwatch& stopwatch);

}  // namespace lshaped::cli
