#pragma once

#include <optional>
#include <span>
#include <vector>

#include "lshaped/lp/internal/units.h"
#include "stochastic/src/checkpoint/checkpoint.h"
#include "stochastic/src/solve/job.h"

namespace lshaped::stochastic {

// A valid program as a minimisation in good units, with its run and the way back. Every entry point
// makes one, so nothing below them knows of the user's sense or units. Most programs are used as
// they are, without a copy.
class Prepared {
 public:
  Prepared(const Program& program, const Options& options);  // Borrows the program.
  Prepared(const Prepared&) = delete;
  Prepared& operator=(const Prepared&) = delete;

  [[nodiscard]] const Job& job() const { return job_; }
  [[nodiscard]] const lp::Units& units() const { return units_; }

  [[nodiscard]] std::vector<double> convert_plan(std::span<const double> plan) const;
  void restore_plan(std::vector<double>& plan) const { lp::multiply(plan, plan_units_); }
  // It also fills in the run's totals.
  void restore(Result& result) const;

 private:
  lp::Units units_;
  std::vector<double> plan_units_;
  std::optional<Program> converted_;
  std::optional<Checkpoint> checkpoint_;
  Job job_;
};

}  // namespace lshaped::stochastic
