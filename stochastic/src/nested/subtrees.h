#pragma once

#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "stochastic/src/nested/layout.h"
#include "stochastic/src/nested/node_lps.h"
#include "stochastic/src/nested/shared_cuts.h"
#include "stochastic/src/recourse/procedure.h"

namespace lshaped::stochastic::nested {

// What a subtree says about a history, or about a direction in which a history moves.
struct Reply {
  // kUnbounded says that the program has a ray of descent, and nothing about its feasibility.
  Status status = Status::kOptimal;
  // The cost of some feasible policy for the subtree, or the rate at which that grows.
  double value = 0;
  // With kOptimal, a lower estimate of the least cost, which need not reach `value`.
  // With kInfeasible, a feasibility cut.
  decomposition::Cut cut;
};

// All that follows the first stage, as an oracle. An answer is one pass down the tree and back.
// Its value is that of a feasible policy and its cuts are valid, but the two meet only as the
// nodes collect cuts of their own, from pass to pass.
//
// Subtrees are dealt to *lanes* by the tree's shape alone. A lane has its own LPs and stored bases,
// and sees the others' cuts only between passes, so the number of threads changes no result.
class Subtrees final : public decomposition::Oracle {
 public:
  Subtrees(const Layout& layout, const Options& options, Run run);

  [[nodiscard]] int groups() const override { return layout_.nodes[0].groups; }
  decomposition::Answer at_point(std::span<const double> x, double target) override;
  decomposition::Answer along_ray(std::span<const double> direction) override;

  // The error in the objective that all nodes together may leave.
  void allow(double error);
  [[nodiscard]] Counts counts() const;  // Of the leaves.
  // Adds the cuts that nodes below the root were given by their children.
  void count_cuts(decomposition::Result& result) const;

 private:
  struct Lane {
    Lane(Subtrees& owner, double memory);

    NodeLps nodes;
    // Each parent of leaves is a pass of its own, and the stored bases serve them all.
    Pass pass;
    ScenarioLp leaves;
    std::unique_ptr<Procedure> procedure;
    Tally tally;
    std::vector<SharedCuts> fresh;  // By stage, from this pass.
    std::int64_t feasibility_cuts = 0;
    std::int64_t optimality_cuts = 0;
  };
  using Lanes = std::span<std::unique_ptr<Lane>>;

  class Children;

  // A node's last, which is not repeated if it left no gap worth another.
  struct Visit {
    std::optional<Reply> reply;
    std::vector<double> inputs;
  };

  void share_fresh_cuts();
  decomposition::Answer ask_children(int node, History& x, bool is_direction, Lanes lanes);
  template <class Work>
  void share_out(std::size_t count, History& x, Lanes lanes, const Work& work);

  Reply ask_leaves(const Box& piece, bool is_direction, Lane& lane) const;
  Reply visit(int node, History& x, Lanes lanes);
  Reply recede(int node, History& direction, Lanes lanes);
  decomposition::Trial solve(int node, History& x, bool is_direction, Lanes lanes);
  bool borrow_cuts(int node, const decomposition::Trial& trial, Lane& lane);
  void note(int node, std::span<const decomposition::Cut> added, Lane& lane) const;
  Lane& first_of(Lanes lanes);

  const Layout& layout_;
  const Options& options_;
  Run run_;
  decomposition::Linking linking_;
  std::vector<std::unique_ptr<Lane>> lanes_;         // Each is made when it is first needed.
  std::vector<std::optional<NodeLp::Saved>> saved_;  // By node, as is the next.
  std::vector<Visit> visits_;
  std::vector<SharedCuts> pools_;  // By stage, from earlier passes.
  double stage_error_ = 0;
};

}  // namespace lshaped::stochastic::nested
