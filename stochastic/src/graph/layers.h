#pragma once

#include <optional>
#include <vector>

#include "lshaped/stochastic/policy_graph.h"

namespace lshaped::stochastic {

// The nodes of an acyclic graph at which a path can be after so many steps. A layer becomes a
// stage.
struct Layer {
  // In place of a node: the path has ended, or has yet to begin.
  static constexpr int kNoNode = -1;

  struct Member {
    int node = kNoNode;
    // Those that can happen, each with its probability. An index of −1 changes nothing.
    std::vector<lp::Entry> outcomes;
    std::vector<PolicyGraph::Arc> arcs;  // To places in the next layer. They total 1.
    double visits = 0;                   // The nodes of the tree that stand for it.
  };

  [[nodiscard]] double visits() const;

  std::vector<Member> members;
  // On its costs: the discount that all paths to it share. What some lose beyond that is the
  // probability that they end.
  double discount = 1;
  double mass = 0;  // The total probability of its visits, which is 1 if each node's outcomes' is.
};

// The first layer has one member with one outcome: the certain first node, or no node. Gives
// nothing if they are too large to hold. The graph is valid, and has no cycle.
std::optional<std::vector<Layer>> layers_of(const PolicyGraph& graph);

// Whether each has one member, so that the stages are independent.
bool is_chain(const std::vector<Layer>& layers);

}  // namespace lshaped::stochastic
