#pragma once

#include <map>
#include <optional>
#include <span>

#include "stochastic/src/nested/layout.h"
#include "stochastic/src/nested/node_lp.h"

namespace lshaped::stochastic::nested {

// The LPs of one lane's nodes. Those of one shape take turns in one simplex, and the others keep
// only their cuts and their basis. A path down the tree needs one node of each stage at a time.
class NodeLps {
 public:
  // `saved` has a place for each node of the tree, and starts empty. Lanes may share it, since a
  // node is always in the same lane.
  NodeLps(const Layout& layout, const lp::Options& kernel,
          std::span<std::optional<NodeLp::Saved>> saved);

  // The LP stays this node's until another node of its stage is loaded.
  NodeLp& load(int node);
  // After an optimum of a node that is loaded. If it has no cuts yet, its basis suits a new node.
  void note_optimum(int node);

 private:
  struct Shared {
    NodeLp lp;
    int node;
    decomposition::Master::Saved without_cuts;
  };

  Shared make(int node);

  const Layout& layout_;
  const lp::Options& kernel_;
  std::span<std::optional<NodeLp::Saved>> saved_;
  EditableCore core_;
  std::map<Shape, Shared> by_shape_;
};

}  // namespace lshaped::stochastic::nested
