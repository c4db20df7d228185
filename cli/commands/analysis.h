#pragma once

#include <optional>
#include <span>

#include "cli/process/invocation.h"
#include "lshaped/driver/internal/solve.h"

// What --analyze, --conflict, --ranging and --write-recourse print. Keys are null, with a warning,
// where there is no answer.
namespace lshaped::cli {

Report describe(const stochastic::Interval& interval);

void add_analysis(const std::optional<stochastic::SampledAnalysis>& analysis,
                  std::span<const std::string> columns, Report& report);
void add_conflict(const stochastic::ScenarioConflict& conflict, const lp::Model& model,
                  bool has_scenarios, Status status, const Run& run, Report& report);
void add_ranges(const lp::Model& model, const lp::Solution& solution, const lp::Options& kernel,
                const Run& run, Report& report);
// Of the first sample, where the scenarios are not listed. Without the flag it does nothing.
void write_recourse(const stochastic::Program& program, std::span<const double> plan,
                    const Arguments& arguments, Invocation& invocation);

}  // namespace lshaped::cli
