#pragma once

#include <functional>
#include <thread>

#include "cli/arguments.h"
#include "cli/output/report.h"
#include "cli/stopwatch.h"
#include "lshaped/lp/model.h"
#include "lshaped/lp/solution.h"

namespace lshaped::cli {

// What the kernel does for `solve` on an MPS file. It borrows the model and the arguments.
class LpRun {
 public:
  LpRun(const lp::Model& model, const Arguments& arguments, const Stopwatch& stopwatch,
        std::function<Limits()> remaining_limits);

  // From the basis of --read-basis, and into the file of --trace.
  [[nodiscard]] lp::Solution solve() const;

  // The keys of --conflict and --ranging. They are null, with a warning, where there is no answer.
  [[nodiscard]] Report analyse(const lp::Solution& solution) const;

 private:
  [[nodiscard]] lp::Options options() const;
  [[nodiscard]] std::jthread show_progress() const;
  void add_conflict(const lp::Solution& solution, Report& report) const;
  void add_ranges(const lp::Solution& solution, Report& report) const;

  const lp::Model& model_;
  const Arguments& arguments_;
  const Stopwatch& stopwatch_;
  std::function<Limits()> remaining_limits_;
  WarningHandler warn_;
};

}  // namespace lshaped::cli
