#include <algorithm>
#include <optional>
#include <utility>
#include <vector>

#include "lshaped/stochastic/internal/graphs.h"
#include "stochastic/src/graph/as_program.h"
#include "stochastic/src/graph/graph.h"

namespace lshaped::stochastic {
namespace {

// The limits aim at a minute and a gigabyte, as measured on reservoir models with 1 to 30 states.
// A size counts the rows and columns of all visits.
constexpr double kSizeOfAnLp = 16;        // What each costs, however small it is.
constexpr double kAlwaysSmall = 3e5;      // With any number of states.
constexpr double kMostInnerSize = 1.3e6;  // Before the last stage, each visit keeps its cuts.
constexpr double kInnerCost = 20;         // Against a visit of the last stage, where they bunch.
constexpr double kMostWork = 2e8;
constexpr double kMostValues = 1e7;

// The work is that of a pass through the tree, times the states: the passes grow with those.
bool is_quick_to_solve(const PolicyGraph& graph, const std::vector<Layer>& layers) {
  double inner = 0;
  double leaves = 0;
  std::size_t states = 1;
  for (const Layer& layer : layers) {
    int variables = 0;
    for (const Layer::Member& member : layer.members) {
      if (member.node == Layer::kNoNode) continue;
      const PolicyGraph::Node& node = graph.nodes[member.node];
      variables = std::max(variables, node.model.rows() + node.model.columns());
      states = std::max(states, node.incoming.size());
    }
    (&layer == &layers.back() ? leaves : inner) += layer.visits() * (variables + kSizeOfAnLp);
  }
  const double work = (kInnerCost * inner + leaves) * static_cast<double>(states);
  return inner + leaves <= kAlwaysSmall || (inner <= kMostInnerSize && work <= kMostWork);
}

}  // namespace

bool is_small(const PolicyGraph& graph) {
  if (Reach(graph).has_cycle) return false;
  std::optional<std::vector<Layer>> layers = layers_of(graph);
  if (!layers) return false;
  // On two stages SDDP would be the L-shaped method, so it has nothing to gain.
  if (layers->size() <= 2) return has_at_most(kMostProgramValues, graph, *std::move(layers));
  return is_quick_to_solve(graph, *layers) && has_at_most(kMostValues, graph, *std::move(layers));
}

}  // namespace lshaped::stochastic
