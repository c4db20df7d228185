#pragma once

#include <span>
#include <string>

#include "cli/run.h"
#include "lshaped/stochastic/sampled_analysis.h"

namespace lshaped::cli {

Report describe(const stochastic::Interval& interval);

// The questions that go through a program's scenarios, or through samples where those are not
// listed. It borrows its arguments.
class ScenarioAnalysis {
 public:
  ScenarioAnalysis(const stochastic::Program& program, const Arguments& arguments, Run& run);

  [[nodiscard]] stochastic::SampledEvaluation evaluate(std::span<const double> plan) const;

  // The keys of --analyze and --conflict. They are null, with a warning, where there is no answer.
  void add_worth(const stochastic::Appraisal& solved, std::span<const std::string> columns,
                 Report& report) const;
  void add_conflict(Status status, Report& report) const;

  // Into the file of --write-recourse, if there is one. Under --samples, of the first sample.
  void write_recourse(std::span<const double> plan) const;

 private:
  [[nodiscard]] stochastic::SampledAnalysis analyze(const stochastic::Appraisal& solved) const;
  [[nodiscard]] stochastic::Options options() const;

  const stochastic::Program& program_;
  const Arguments& arguments_;
  Run& run_;
  bool is_sampled_;
};

}  // namespace lshaped::cli
