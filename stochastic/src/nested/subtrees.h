#pragma once

#include <tbb/task_arena.h>

#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "lp/src/deadline.h"
#include "stochastic/src/nested/cut_pool.h"
#include "stochastic/src/nested/leaves.h"
#include "stochastic/src/nested/node_lp.h"

namespace lshaped::stochastic::nested {

// All that follows the first stage, as an oracle. An answer is one pass down the tree and back.
// Its value is that of a feasible policy and its cuts are valid, but the two meet only as the
// nodes collect cuts of their own, from pass to pass.
//
// Subtrees are dealt to *lanes* by the tree's shape alone. A lane has its own stored bases and
// sees the others' cuts only between passes, so the number of threads changes no result.
class Subtrees final : public decomposition::Oracle {
 public:
  Subtrees(const Layout& layout, const Options& options);

  [[nodiscard]] int groups() const override { return layout_.nodes[0].groups; }
  decomposition::Answer at_point(std::span<const double> x, double target) override;
  decomposition::Answer along_ray(std::span<const double> direction) override;
  [[nodiscard]] std::int64_t pivots() const override;

  // The error in the objective that all nodes together may leave.
  void allow(double error);
  [[nodiscard]] Counts counts() const;  // Of the leaves.
  // Adds the cuts that nodes below the root were given by their children.
  void count_cuts(decomposition::Result& result) const;

 private:
  struct Lane {
    Lane(const Subtrees& owner, double memory);

    EditableCore core;
    Leaves leaves;
    std::vector<CutPool> fresh;  // By stage, from this pass.
    std::int64_t feasibility_cuts = 0;
    std::int64_t optimality_cuts = 0;
  };
  using Lanes = std::span<std::unique_ptr<Lane>>;

  struct State {
    NodeLp lp;
    // Of the last visit, if that left no gap worth another.
    std::optional<Reply> reply;
    std::vector<double> inputs;
  };

  decomposition::Answer ask_root(std::span<const double> x, bool is_direction);
  decomposition::Answer ask_children(int node, History& x, bool is_direction, Lanes lanes);
  template <class Work>
  void share_out(std::size_t count, History& x, Lanes lanes, const Work& work);

  Reply visit(int node, History& x, Lanes lanes);
  Reply recede(int node, History& direction, Lanes lanes);
  Status solve(int node, History& x, bool is_direction, Lanes lanes);
  Status follow_ray(int node, Lanes lanes);
  bool borrow_cuts(int node, const History& x, Lane& lane);
  void give(int node, std::vector<decomposition::Cut> cuts, bool lasting, Lane& lane);

  Lane& first_of(Lanes lanes);
  State& state_of(int node, Lanes lanes);

  const Layout& layout_;
  const Options& options_;
  Deadline deadline_;
  tbb::task_arena arena_;
  decomposition::Linking linking_;
  std::vector<std::unique_ptr<Lane>> lanes_;    // Each is made when it is first needed,
  std::vector<std::unique_ptr<State>> states_;  // and so is each node's.
  std::vector<CutPool> pools_;                  // By stage, from earlier passes.
  double stage_error_ = 0;
  bool has_floors_ = false;
};

}  // namespace lshaped::stochastic::nested
