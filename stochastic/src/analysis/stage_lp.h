#pragma once

#include <optional>
#include <span>
#include <vector>

#include "lshaped/decomposition/internal/subproblem.h"
#include "lshaped/decomposition/oracle.h"
#include "stochastic/src/program/editable_core.h"
#include "stochastic/src/solve/job.h"

namespace lshaped::stochastic {

// The LP of one stage or a run of them, with cuts that stand for the later ones. Of a scenario it
// reads only its own stages' numbers. Decisions x, and the slopes of cuts, are by the core's
// columns.
class StageLp {
 public:
  // It has a stage for each of the `weights`, which multiply their costs, from `first` on. The
  // caller sets `scenario` before each solve.
  StageLp(const Job& job, int first, std::span<const double> weights, const EditableCore& scenario,
          std::vector<decomposition::Cut> cuts = {});

  // Solves without integrality, after the earlier stages' decisions.
  const decomposition::Support& solve(std::span<const double> x);
  // Adds a multiple of the rate at which the last solve's support changes with those decisions.
  void add_slope(double weight, std::span<const double> duals, std::span<double> slope) const;
  // Writes the last solve's point into x. If that was unbounded, it goes `reach` along the ray.
  void write(std::span<double> x, double reach = 0);

  // Solves with integrality, and writes the decisions into x. Before the last stage a ray is only a
  // fault of the cuts, so any feasible point will then do.
  Status decide(std::span<double> x);
  [[nodiscard]] double cost(std::span<const double> x) const;  // Weighted, of its own columns.

  [[nodiscard]] const std::vector<int>& rows() const { return rows_; }

  void add(decomposition::Cut cut);
  [[nodiscard]] const std::vector<decomposition::Cut>& cuts() const { return cuts_; }
  // Whether the LP accounts for the later stages' costs.
  [[nodiscard]] bool is_complete() const { return is_complete_; }

 private:
  void build();
  void load(const Location& location);
  // A row of the stage, or after those a cut.
  [[nodiscard]] std::span<const lp::Entry> row(std::size_t k) const;

  const Program& program_;
  bool is_last_;
  const EditableCore& scenario_;
  const Job& job_;
  std::vector<int> rows_;        // In the core, as are the next.
  std::vector<int> columns_;     // θ follows them.
  std::vector<double> weights_;  // Of each of those.
  std::vector<int> positions_;   // Of the core's columns here, or −1.
  std::vector<int> integers_;    // Positions.
  std::vector<Location> locations_;
  std::vector<decomposition::Cut> cuts_;
  bool is_complete_ = false;
  std::optional<decomposition::Subproblem> lp_;
  std::vector<double> shift_;
  Status status_ = Status::kLimit;  // Of the last solve.
};

}  // namespace lshaped::stochastic
