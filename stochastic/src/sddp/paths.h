#pragma once

#include <vector>

#include "stochastic/src/sampling/uniforms.h"
#include "stochastic/src/sddp/network.h"

namespace lshaped::stochastic::sddp {

struct Step {
  int node = 0;
  int outcome = -1;  // If there is none, the step has numbers of its own.
  double weight = 1;
  std::vector<double> own_numbers;

  [[nodiscard]] std::span<const double> numbers(const Network& network) const {
    return outcome < 0 ? own_numbers : network.nodes[node].numbers_of(outcome);
  }
};
using Path = std::vector<Step>;

// A successor of a node that has some, and its outcome.
Step draw_step(const Network& network, int node, Stream& stream);

// On a cycle, a path whose weight would fall below `least_weight` either ends or keeps that weight,
// by such odds that its expected cost stays the same.
Path draw_path(const Network& network, Stream stream, double least_weight);

// Of a valid path through the user's graph.
Path convert_path(const Network& network, const PolicyGraph::Path& path);

}  // namespace lshaped::stochastic::sddp
