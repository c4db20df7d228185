#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "cli/output/progress.h"
#include "cli/process/invocation.h"
#include "lshaped/control/solve.h"
#include "lshaped/driver/internal/solve.h"
#include "lshaped/stochastic/solve.h"

namespace lshaped::cli {

// What `solve` says of any problem but a control problem.
struct Answer {
  decomposition::Result result;
  std::string method;
  std::string recourse;      // Empty if none was evaluated.
  Report details;            // The keys that only this kind of problem has.
  bool has_solution = true;  // A policy graph has none unless its first node is certain.
};

// The procedure, the cuts and the work of recourse.
void add_decomposition(const stochastic::Result& result, Answer& answer);

ExitStatus publish(Answer answer, std::span<const std::string> columns, Invocation& invocation);

// Follows the bounds of a solve, for the progress line and --plot. It borrows its arguments.
class BoundsWatch {
 public:
  // Where there will be no bounds, it shows only the time, and only on a terminal.
  BoundsWatch(const Arguments& arguments, Invocation& invocation, lp::Sense sense,
              bool has_bounds = true);

  void listen_to(stochastic::Options& options);

  void hear(const decomposition::Progress& progress);
  void hear_sample(int replication, double objective);
  void stop() { line_.reset(); }  // Erases the line.
  // With a line at the simulated objective of a policy, if there is one.
  void plot(const Answer& answer, std::optional<double> simulated = {});

 private:
  const Arguments& arguments_;
  Invocation& invocation_;
  lp::Sense sense_;
  std::optional<ProgressLine> line_;
  std::vector<decomposition::Progress> history_;
};

// The command `solve` for each kind of problem, from its flags to its report.
ExitStatus solve(const lp::QuadraticModel& model, const Arguments& arguments,
                 Invocation& invocation);
ExitStatus solve(const stochastic::Program& program, const Arguments& arguments,
                 Invocation& invocation);
ExitStatus solve(const stochastic::PolicyGraph& graph, const Arguments& arguments,
                 Invocation& invocation);
ExitStatus solve(const control::Problem& problem, const Arguments& arguments,
                 Invocation& invocation);

// solve --certificate. Each does nothing without that flag, and otherwise tells the run if it
// fails.
void write_certificate(const stochastic::Program& program, const stochastic::Result& result,
                       const Arguments& arguments, Invocation& invocation);
void write_certificate(const control::Problem& problem, const control::Result& result,
                       const Arguments& arguments, Invocation& invocation);

// What --analyze, --conflict, --ranging and --write-recourse print. Keys are null, with a warning,
// where there is no answer.

Report describe(const stochastic::Interval& interval);
Value deviation_of(const stochastic::ObjectiveDistribution& distribution);
Value quantiles_of(const stochastic::ObjectiveDistribution& distribution);

void add_analysis(const std::optional<stochastic::SampledAnalysis>& analysis,
                  std::span<const std::string> columns, Report& report);
void add_conflict(const stochastic::ScenarioConflict& conflict, const lp::Model& model,
                  bool has_scenarios, Status status, const Run& run, Report& report);
void add_ranges(const lp::Model& model, const lp::Solution& solution, const lp::Options& kernel,
                const Run& run, Report& report);
// Of the first sample, where the scenarios are not listed. Without the flag it does nothing.
void write_recourse(const stochastic::Program& program, const stochastic::Result& solved,
                    const Arguments& arguments, Invocation& invocation);

}  // namespace lshaped::cli
