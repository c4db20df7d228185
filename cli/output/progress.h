#pragma once

#include <string>

#include "cli/stopwatch.h"
#include "lshaped/decomposition/options.h"
#include "lshaped/lp/model.h"
#include "lshaped/lp/options.h"

namespace lshaped::cli {

// The state of a solve, on standard error. On a terminal it is one line, rewritten in place and
// erased at the end. In a log the lines come ever more rarely, and a short solve has none.
class ProgressLine {
 public:
  explicit ProgressLine(const Stopwatch& stopwatch);
  ProgressLine(const ProgressLine&) = delete;
  ProgressLine& operator=(const ProgressLine&) = delete;
  ~ProgressLine();

  [[nodiscard]] bool on_terminal() const { return on_terminal_; }

  void show(const decomposition::Progress& progress, lp::Sense sense);
  void show(const lp::Iteration& iteration);

 private:
  [[nodiscard]] bool due() const { return stopwatch_.seconds() >= next_second_; }
  void print(const std::string& state);

  const Stopwatch& stopwatch_;
  bool on_terminal_;
  double next_second_;
  bool drawn_ = false;
};

}  // namespace lshaped::cli
