#include "stochastic/src/sddp/paths.h"

namespace lshaped::stochastic::sddp {
namespace {

double next_level(Stream& stream) { return static_cast<double>(stream.next() >> 11) * 0x1p-53; }

}  // namespace

Step draw_step(const Network& network, int node, Stream& stream) {
  double left = next_level(stream) * network.nodes[node].discount;
  Step step;
  for (const auto [head, probability] : network.nodes[node].successors) {
    step = {head};
    for (const double share : network.nodes[head].probabilities) {
      ++step.outcome;
      left -= probability * share;
      if (left < 0) return step;
    }
  }
  return step;
}

Path draw_path(const Network& network, Stream stream, double least_weight) {
  Path path;
  double weight = 1;
  for (int n = network.root(); !network.nodes[n].successors.empty(); n = path.back().node) {
    weight *= network.nodes[n].discount;
    if (network.has_cycle && weight < least_weight && !path.empty()) {
      if (next_level(stream) * least_weight >= weight) break;
      weight = least_weight;
    }
    path.push_back(draw_step(network, n, stream));
    path.back().weight = weight;
  }
  return path;
}

Path convert_path(const Network& network, const PolicyGraph::Path& path) {
  Path steps;
  double weight = network.nodes.back().discount;
  for (const auto& [n, noise] : path) {
    steps.push_back({n, -1, weight, network.nodes[n].numbers_of(noise)});
    weight *= network.nodes[n].discount;
  }
  return steps;
}

}  // namespace lshaped::stochastic::sddp
