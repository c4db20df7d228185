#pragma once

#include <span>
#include <string>
#include <vector>

#include "lshaped/lp/error.h"
#include "lshaped/stochastic/program.h"

namespace lshaped::stochastic {

// A policy graph (Dowson 2020). At a node the noise is drawn, independently of the past. The node's
// LP then turns the incoming state into an outgoing one, and a successor is drawn. That covers
// independent stages, Markov chains and cycles. An arc or an outcome of probability zero is left
// out.
struct PolicyGraph {
  // The probabilities of a node's arcs total at most 1. What is missing acts as a discount, which
  // every cycle needs.
  struct Arc {
    int node = 0;
    double probability = 1;
  };

  // A name for noise, by which a path can give values that are none of the outcomes.
  struct RandomVariable {
    std::string name;
    double base = 0;  // Its value in the node's model.
    // For each location that it sets, the change for each unit that it is above `base`.
    std::vector<lp::Entry> effects;
  };

  struct Node {
    std::string name;
    lp::Model model;  // All nodes have the same sense.
    // For each state, the column that is fixed at it on arrival. Its bounds must hold as well.
    std::vector<int> incoming;
    // For each of the successors' states, the column that gives it, which may be an incoming one.
    std::vector<int> outgoing;
    std::vector<Location> locations;  // In the model, and distinct.
    Outcomes noise;                   // With no outcomes, the node is not random.
    std::vector<Arc> successors;
    std::vector<std::string> state_names;          // Of the outgoing states; or empty.
    std::vector<RandomVariable> random_variables;  // May be empty.

    // What the locations are, as an outcome lists them, given a value for each random variable.
    [[nodiscard]] std::vector<lp::Entry> noise_at(std::span<const double> values) const;
    // The given name, or else that of the state's column.
    [[nodiscard]] std::string state_name(int state) const;
  };

  // A step of a given path. The noise need not be one of the node's outcomes.
  struct Visit {
    int node = 0;
    std::vector<lp::Entry> noise;
  };
  using Path = std::vector<Visit>;

  std::string name;
  std::vector<double> initial_state;
  std::vector<Arc> first;  // The nodes at which a path begins.
  std::vector<Node> nodes;
  std::vector<Path> validation_paths;  // That came with it. No method reads them.

  // The node at which every path begins, if there is one and it is not random; or −1.
  [[nodiscard]] int certain_first_node() const;
  [[nodiscard]] bool has_cycle() const;  // That a path can reach.
  // The size of its tree: the visits to a node, with an outcome, that differ in their past.
  // Infinite if it has a cycle.
  [[nodiscard]] double tree_nodes() const;
  [[nodiscard]] lp::Sense sense() const { return nodes.at(0).model.sense; }
};

// Throws an Error that names the node at which the graph breaks one of the rules above.
void validate(const PolicyGraph& graph);

// A node for each stage, with that stage's rows, and its columns first. The states are the columns
// that a later stage uses. Throws an Error unless the stages are independent and discrete.
PolicyGraph as_graph(const Program& program);

// The same problem as a tree. Its first stage is the certain first node, with just that node's rows
// and columns, or else is empty. Throws an Error if the graph has a cycle, or is too large.
Program as_program(const PolicyGraph& graph);

// StochOptFormat 1 (Dowson and Garcia), plain or gzipped. Throws an Error that names the line.
PolicyGraph read_sof(const std::string& path, const WarningHandler& warn = {});

}  // namespace lshaped::stochastic
