#include "lshaped/stochastic/internal/graphs.h"
#include "stochastic/src/graph/graph.h"
#include "tests/fuzz/target.h"

// A graph that is read is valid, and so is the program of a small one.
void lshaped::fuzz::fuzz(std::string_view bytes) {
  constexpr double kMostTreeNodes = 1000;
  stochastic::PolicyGraph graph;
  if (!accepts([&] { graph = stochastic::read_sof(MemoryFile(bytes).path()); })) return;
  validate(graph);
  for (const stochastic::PolicyGraph::Path& path : graph.validation_paths) {
    for (const auto& [node, noise] : path) validate_noise(graph, node, noise);
  }
  if (is_small(graph) && graph.tree_nodes() <= kMostTreeNodes) validate(as_program(graph));
}
