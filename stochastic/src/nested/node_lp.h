#pragma once

#include "lshaped/decomposition/internal/master.h"

namespace lshaped::stochastic::nested {

// How many cuts a node may have before it first drops the slack ones.
constexpr int usual_cuts(int groups) { return 3 * groups + 8; }

// The LP of a node between the root and the leaves: a master to its children, and a subproblem to
// its parent. Its inputs are fixed columns, whose reduced costs are the slope of its cut.
class NodeLp {
 public:
  // What a node keeps while another of its shape has the LP.
  struct Saved {
    decomposition::Master::Saved master;
    int most_cuts = 0;
  };

  // The model's last columns are the inputs. It borrows their places in a history, which ascend.
  NodeLp(const lp::Model& model, std::span<const int> inputs, int groups,
         const lp::Options& kernel);

  // The inputs are those of the history x. With kOptimal or kInfeasible, cut() is the one for the
  // parent. Far along a direction, every finite bound looks like zero. With `least_gain` as for
  // lp::solve_below(), the cut may not be tight, nor the point feasible.
  decomposition::Trial solve(std::span<const double> x, bool is_direction, const Run& run,
                             double least_gain = 0);
  // In the history's numbering. An optimality cut is valid only if the master was complete.
  [[nodiscard]] const decomposition::Cut& cut() const { return cut_; }

  [[nodiscard]] decomposition::Master& master() { return master_; }
  [[nodiscard]] const decomposition::Master& master() const { return master_; }
  // Makes room, if there are many cuts. The last solve must have been optimal.
  void remove_slack_cuts();

  // As in Master.
  Saved exchange(Saved other);
  Saved hand_over();

 private:
  decomposition::Trial solve_apart(std::span<const double> x, bool is_direction, const Run& run);
  void read_cut(std::span<const double> x);

  std::span<const int> inputs_;
  int own_;  // The columns before the inputs.
  const lp::Options& kernel_;
  decomposition::Master master_;
  decomposition::Cut cut_;
  int most_cuts_;
};

// Drops the optimality cuts that grow no faster than their θ along a direction, given its optimum.
void keep_steeper_cuts(std::vector<decomposition::Cut>& cuts, const decomposition::Trial& far);

}  // namespace lshaped::stochastic::nested
