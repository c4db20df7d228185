#pragma once

#include <optional>
#include <span>
#include <string>

#include "cli/run.h"

namespace lshaped::cli {

// The questions that go through a program's scenarios, or under --samples through one sample of
// them. It borrows its arguments.
class ScenarioAnalysis {
 public:
  ScenarioAnalysis(const stochastic::Program& program, const Arguments& arguments, Run& run);

  [[nodiscard]] stochastic::Evaluation evaluate(std::span<const double> plan) const;

  // The keys of --analyze and --conflict. They are null, with a warning, where there is no answer.
  void add_worth(const stochastic::Appraisal& solved, std::span<const std::string> columns,
                 Report& report) const;
  void add_conflict(Status status, Report& report) const;

  // Into the file of --write-recourse, if there is one.
  void write_recourse(std::span<const double> plan) const;

 private:
  [[nodiscard]] const stochastic::Program& listed() const { return sample_ ? *sample_ : program_; }
  [[nodiscard]] stochastic::Options options() const;

  const stochastic::Program& program_;
  const Arguments& arguments_;
  Run& run_;
  std::optional<stochastic::Program> sample_;
};

}  // namespace lshaped::cli
