#pragma once

#include <string>
#include <thread>

#include "cli/process/stopwatch.h"
#include "lshaped/decomposition/options.h"
#include "lshaped/lp/model.h"

namespace lshaped::cli {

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
