#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "decomposition/src/master.h"
#include "stochastic/src/nested/layout.h"
#include "stochastic/src/nested/reply.h"

namespace lshaped::stochastic::nested {

// The LP of a node between the root and the leaves: a master to its children, and a subproblem to
// its parent. Its inputs are fixed columns, whose reduced costs are the slope of its cut.
class NodeLp {
 public:
  NodeLp(const lp::Model& model, const Stage& stage, int groups, const lp::Options& kernel);

  // The inputs are those of the history. With kOptimal or kInfeasible, cut() is the one for the
  // parent. With kUnbounded, write() gives a ray and cost() its rate.
  Status solve(const History& x, const Limits& limits);
  // The same far along a direction, where every finite bound looks like zero.
  Status solve_far(const History& direction, const Limits& limits);

  // Of the last solve.
  void write(History& x) const;
  [[nodiscard]] double cost() const;  // Of the stage's own columns.
  [[nodiscard]] double estimate(int group) const { return values_[stage_.columns.size() + group]; }
  // An optimality cut is valid only if the LP was complete.
  [[nodiscard]] const decomposition::Cut& cut() const { return cut_; }

  // Whether every group has a cut.
  [[nodiscard]] bool is_complete() const { return master_.is_complete(); }
  [[nodiscard]] int groups() const { return master_.groups(); }
  [[nodiscard]] std::int64_t pivots() const { return master_.simplex().pivots() + other_pivots_; }

  // Cuts are in the history's numbering. Those that are `lasting` are never removed.
  void add(std::vector<decomposition::Cut> cuts, bool lasting = false);
  // Makes room, if there are many cuts. The last solve must have been optimal.
  void remove_slack_cuts();

 private:
  Status solve_apart(const History& x, bool is_direction, const Limits& limits);
  void read_cut(const History& x);
  void take_ray(std::span<const double> ray);

  const Stage& stage_;
  const lp::Options& kernel_;
  decomposition::Master master_;
  std::vector<double> costs_;
  double largest_cost_ = 0;
  std::vector<double> values_;  // Of all columns.
  decomposition::Cut cut_;
  int most_cuts_;
  std::int64_t other_pivots_ = 0;
};

}  // namespace lshaped::stochastic::nested
