#pragma once

#include <optional>
#include <span>
#include <vector>

#include "decomposition/src/subproblem.h"
#include "lshaped/decomposition/oracle.h"
#include "lshaped/stochastic/solve.h"
#include "stochastic/src/editable_core.h"

namespace lshaped::stochastic {

// One stage's LP as a loss, with cuts that stand for the later stages. Of a scenario it reads only
// its own stage's numbers. Decisions x, and the slopes of cuts, are by the core's columns.
class StageLp {
 public:
  // `weight` multiplies the costs. The caller sets `scenario` before each solve.
  StageLp(const Program& program, int stage, double weight, const EditableCore& scenario,
          std::vector<decomposition::Cut> cuts, const Options& options);

  // Solves without integrality, after the earlier stages' decisions.
  const decomposition::Support& solve(std::span<const double> x, const Limits& limits);
  // Adds a multiple of the rate at which the last solve's support changes with those decisions.
  void add_slope(double weight, std::span<const double> duals, std::span<double> slope) const;
  // Writes the last solve's point into x. If that was unbounded, it goes `reach` along the ray.
  void write(std::span<double> x, double reach = 0);

  // Solves with integrality, and writes the decisions into x. Before the last stage a ray is only a
  // fault of the cuts, so any feasible point will then do.
  Status decide(std::span<double> x, const Limits& limits);
  [[nodiscard]] double loss(std::span<const double> x) const;  // Of the stage's own columns.

  void add(decomposition::Cut cut);
  [[nodiscard]] const std::vector<decomposition::Cut>& cuts() const { return cuts_; }
  // Whether the LP accounts for the later stages' costs.
  [[nodiscard]] bool is_complete() const { return is_complete_; }
  [[nodiscard]] std::int64_t pivots() const { return other_pivots_ + lp_->pivots(); }

 private:
  void build();
  void load(const Location& location);
  // A row of the stage, or after those a cut.
  [[nodiscard]] std::span<const lp::Entry> row(std::size_t k) const;
  [[nodiscard]] bool is_last() const { return stage_ + 1 == program_.stages(); }

  const Program& program_;
  int stage_;
  double weight_;  // With the sign of the sense.
  const EditableCore& scenario_;
  const Options& options_;
  std::vector<int> rows_;       // In the core, as are the next.
  std::vector<int> columns_;    // θ follows them.
  std::vector<int> positions_;  // Of the core's columns here, or −1.
  std::vector<int> integers_;   // Positions.
  std::vector<Location> locations_;
  std::vector<decomposition::Cut> cuts_;
  bool is_complete_ = false;
  std::optional<decomposition::Subproblem> lp_;
  std::vector<double> shift_;
  Status status_ = Status::kLimit;  // Of the last solve.
  std::int64_t other_pivots_ = 0;
};

}  // namespace lshaped::stochastic
