#pragma once

#include "lshaped/stochastic/policy_graph.h"
#include "stochastic/src/sof/values.h"

namespace lshaped::stochastic::sof {

// What the nodes that name a subproblem have in common.
struct Subproblem {
  // With no name, outcomes or successors. Each random variable's base is 0.
  PolicyGraph::Node node;
  NameTable random_names;  // In the order of the node's random variables.
  bool has_sense = false;  // It has none if it asks only for feasibility.
};

// `states` are the root's, and give the order.
Subproblem read_subproblem(const JsonNode& json, const NameTable& states);

}  // namespace lshaped::stochastic::sof
