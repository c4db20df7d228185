#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "cli/output/progress.h"
#include "cli/run.h"

namespace lshaped::cli {

// What `solve` says of any MPS or SMPS problem.
struct Answer {
  decomposition::Result result;
  std::string method;
  std::string recourse;  // Empty if none was evaluated.
  Report details;        // The keys that only this kind of problem has.
};

ExitStatus publish(Answer answer, std::span<const std::string> columns, Run& run);

// Follows the bounds of a solve, for the progress line and --plot. It borrows its arguments.
class BoundsWatch {
 public:
  BoundsWatch(const Arguments& arguments, Run& run, lp::Sense sense);

  void hear(const decomposition::Progress& progress);
  void hear_sample(int replication, double objective);
  void stop() { line_.reset(); }  // Erases the line.
  void plot(const Answer& answer);

 private:
  const Arguments& arguments_;
  Run& run_;
  lp::Sense sense_;
  std::optional<ProgressLine> line_;
  std::vector<decomposition::Progress> history_;
};

}  // namespace lshaped::cli
