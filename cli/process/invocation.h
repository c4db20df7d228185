#pragma once

#include <atomic>
#include <exception>
#include <functional>
#include <string>

#include "cli/commands/commands.h"
#include "cli/flags/arguments.h"
#include "cli/output/progress.h"
#include "cli/output/report.h"
#include "lshaped/base/internal/run.h"
#include "lshaped/base/internal/text/sink.h"

namespace lshaped::cli {

// What every call of `solve`, `evaluate` or `simulate` has, whatever the problem: its clock, its
// run and its destinations.
class Invocation {
 public:
  // Borrows the arguments. Throws an Error if a file that they name cannot be written.
  explicit Invocation(const Arguments& arguments);

  [[nodiscard]] const Stopwatch& stopwatch() const { return stopwatch_; }
  [[nodiscard]] double seconds() const;  // Rounded, for a report.
  [[nodiscard]] const WarningHandler& warn() const { return warn_; }
  [[nodiscard]] const Run& run() const { return run_; }

  // If one destination fails, the others still get the result, and publish() throws at its end.
  void deliver(const std::string& path, const text::Writer& write);
  // Has publish() return this status at least, for a file that could not be made.
  void fall_short(ExitStatus status) { shortfall_ = status; }
  ExitStatus publish(Status status, const Report& report, const text::Writer& write_csv);
  [[nodiscard]] ExitStatus report_failure(std::int64_t iterations) const;

 private:
  void attempt(const std::function<void()>& write);

  const Arguments& arguments_;
  WarningHandler warn_;
  Stopwatch stopwatch_;
  Run run_;
  std::exception_ptr undelivered_;
  ExitStatus shortfall_ = ExitStatus::kAnswer;
};

// From now on Ctrl-C or SIGTERM raises the returned flag. Another, a second later, ends the
// process.
const std::atomic<bool>& catch_interrupt();

}  // namespace lshaped::cli
