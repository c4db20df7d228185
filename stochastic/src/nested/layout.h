#pragma once

#include <compare>
#include <vector>

#include "lshaped/decomposition/internal/master.h"
#include "stochastic/src/program/editable_core.h"
#include "stochastic/src/two_stage/box.h"

namespace lshaped::stochastic::nested {

// The decisions on a path from the root: a value for each column before the last stage, in the
// core's order. Cuts travel between nodes in this numbering.
using History = std::vector<double>;

constexpr int kMostLanes = 64;  // Among which the subtrees are dealt.

// The rows and columns of the LPs of one stage before the last. Their columns are the stage's own,
// and then its *inputs*: the earlier columns that this stage or a later one uses.
struct Stage {
  std::vector<int> rows;     // In the core.
  std::vector<int> columns;  // In the core.
  int own = 0;
  std::vector<int> places;  // Of each column, in a history.
  bool future_is_nonnegative = false;

  // The column at a place of a history, or −1 if this stage has none.
  [[nodiscard]] int position(int place) const;
};

struct Node {
  int stage = 0;
  double weight = 1;  // Its probability, given its parent.
  int groups = 0;     // Of its children, with an estimate θ for each.
  std::vector<int> children;
  int first_piece = 0;  // Where the children are leaves, each group is one of Layout::pieces.
};

// Nodes of one shape have LPs that differ only in their random numbers and their cuts.
struct Shape {
  int stage = 0;
  int groups = 0;
  bool has_costs = true;  // A node that cannot happen only has to be feasible.

  auto operator<=>(const Shape&) const = default;
};

// A program of at least two stages, arranged for nested decomposition.
struct Layout {
  // `groups` is the most that a node may have, and 0 chooses.
  Layout(const Program& original, int groups);

  // A node's LP, with no constant and with its inputs at zero.
  [[nodiscard]] lp::Model model(int node, EditableCore& core) const;
  // Turns the LP of one node into that of another of the same Shape.
  void edit(decomposition::Master& master, int from, int to, EditableCore& core) const;
  [[nodiscard]] Shape shape(int node) const {
    return {nodes[node].stage, nodes[node].groups, tree.nodes.probabilities[node] != 0};
  }
  [[nodiscard]] int history_size() const { return leaves.stages.first.columns(); }
  [[nodiscard]] bool is_above_leaves(int node) const {
    return nodes[node].stage + 1 == std::ssize(stages);
  }

  const Program& program;
  // Whether all nodes of a stage have the same future. The leaves are then never listed.
  bool is_independent;
  Tree tree;
  std::vector<Node> nodes;
  std::vector<Stage> stages;  // All but the last.
  double constant = 0;        // Expected.

  TwoStage leaves;  // The last stage, with a history as its first, and conditional probabilities.
  std::vector<Box> pieces;
};

// Whether the nodes can be held in memory, and the leaves gone through.
bool has_room(const Program& program);

}  // namespace lshaped::stochastic::nested
