#pragma once

#include <exception>
#include <functional>
#include <string>

#include "cli/arguments.h"
#include "cli/commands.h"
#include "cli/output/report.h"
#include "cli/stopwatch.h"
#include "lp/src/text/sink.h"

namespace lshaped::cli {

// What every run of `solve` or `evaluate` has, whatever the problem: its clock, limits and
// destinations.
class Run {
 public:
  // Borrows the arguments. Throws an Error if a file that they name cannot be written.
  explicit Run(const Arguments& arguments);

  [[nodiscard]] const Stopwatch& stopwatch() const { return stopwatch_; }
  [[nodiscard]] double seconds() const;  // Rounded, for a report.
  [[nodiscard]] const WarningHandler& warn() const { return warn_; }
  [[nodiscard]] Limits remaining_limits() const;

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
  const std::atomic<bool>& interrupted_;
  Stopwatch stopwatch_;
  std::exception_ptr undelivered_;
  ExitStatus shortfall_ = ExitStatus::kAnswer;
};

}  // namespace lshaped::cli
