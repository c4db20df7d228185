#include "stochastic/src/graph/as_program.h"

#include <algorithm>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "lshaped/base/internal/text/number.h"
#include "stochastic/src/graph/graph.h"
#include "stochastic/src/graph/overlay.h"

namespace lshaped::stochastic {
namespace {

// A row or column with its name takes as much room as so many values.
constexpr double kValuesOfAVariable = 8;

// A program without its outcomes, and what each member of each layer changes in it.
struct Stages {
  Program program;
  std::vector<Layer> layers;
  std::vector<std::vector<Overlay::Changes>> changes;
};

std::span<const lp::Entry> noise_of(const PolicyGraph& graph, int node, int outcome) {
  if (outcome < 0) return {};
  return graph.nodes[node].noise.values.column(outcome);
}

std::string stage_name(const PolicyGraph& graph, const Layer& layer, std::size_t t) {
  const int node = layer.members.front().node;
  if (node == Layer::kNoNode && t == 0) return "root";
  if (layer.members.size() == 1 && !graph.nodes[node].name.empty()) return graph.nodes[node].name;
  return "stage" + std::to_string(t + 1);
}

// Each block has a place for every row and column of its stage.
double size_of_blocks(const PolicyGraph& graph, const Layer& layer) {
  double largest = 1;
  for (const Layer::Member& member : layer.members) {
    if (member.node == Layer::kNoNode) continue;
    const lp::Model& model = graph.nodes[member.node].model;
    largest = std::max(largest, kValuesOfAVariable * (model.rows() + model.columns()) +
                                    static_cast<double>(model.matrix.entries.size()));
  }
  return largest * static_cast<double>(layer.members.size());
}

// Nothing if the whole program would have more than so many values. It lists no outcomes.
std::optional<Stages> arrange_stages(const PolicyGraph& graph, std::vector<Layer> layers,
                                     double most_values) {
  const bool has_factors = is_chain(layers);
  Overlay overlay;
  StageBlocks blocks;
  std::vector<std::vector<Overlay::Changes>> changes;
  double values = 0;
  for (std::size_t t = 0; t < layers.size(); ++t) {
    const Layer& layer = layers[t];
    values += size_of_blocks(graph, layer);
    if (values > most_values) return std::nullopt;
    const bool follows_root = t == 1 && layers[0].members.front().node == Layer::kNoNode;
    blocks = t == 0 ? first_blocks(graph, layer) : next_blocks(graph, layer, blocks, follows_root);
    changes.push_back(overlay.add_stage(blocks, stage_name(graph, layer, t)));
    for (int m = 0; const Layer::Member& member : layer.members) {
      const double copies =
          has_factors ? 1 : member.visits / static_cast<double>(member.outcomes.size());
      const std::size_t fixed = changes.back()[m++].fixed.size();
      for (const lp::Entry& outcome : member.outcomes) {
        const std::size_t own = noise_of(graph, member.node, outcome.index).size();
        values += copies * static_cast<double>(1 + fixed + own);
      }
    }
  }
  if (values > most_values) return std::nullopt;
  return Stages{std::move(overlay).finish(), std::move(layers), std::move(changes)};
}

std::vector<Factor> factors_of(const PolicyGraph& graph, const Stages& stages) {
  std::vector<Factor> factors;
  for (int t = 1; t < std::ssize(stages.layers); ++t) {
    const Layer::Member& member = stages.layers[t].members.front();
    if (member.outcomes.front().index < 0) continue;
    Outcomes& outcomes = factors.emplace_back(Factor{t}).outcomes;
    for (const auto [k, probability] : member.outcomes)
      outcomes.add(probability, stages.changes[t].front().with(noise_of(graph, member.node, k)));
  }
  return factors;
}

Tree tree_of(const PolicyGraph& graph, const Stages& stages) {
  Tree tree{.parents = {-1}};
  tree.nodes.add(1, {});
  std::vector<int> places = {0};  // Of each of the tree's nodes, in its layer.
  for (int t = 1, parent = 0; t < std::ssize(stages.layers); ++t) {
    for (const int end = tree.nodes.size(); parent < end; ++parent) {
      const double so_far = tree.nodes.probabilities[parent];
      for (const auto [place, chance] : stages.layers[t - 1].members[places[parent]].arcs) {
        const Layer::Member& member = stages.layers[t].members[place];
        for (const auto [k, probability] : member.outcomes) {
          tree.nodes.add(so_far * chance * probability,
                         stages.changes[t][place].with(noise_of(graph, member.node, k)));
          tree.parents.push_back(parent);
          places.push_back(place);
        }
      }
    }
  }
  return tree;
}

}  // namespace

bool has_at_most(double values, const PolicyGraph& graph, std::vector<Layer> layers) {
  return arrange_stages(graph, std::move(layers), values).has_value();
}

Program as_program(const PolicyGraph& graph) {
  validate(graph);
  if (graph.has_cycle()) throw Error("the graph has a cycle, so it cannot be listed as a tree");
  std::optional<Stages> stages;
  if (std::optional<std::vector<Layer>> layers = layers_of(graph))
    stages = arrange_stages(graph, *std::move(layers), kMostProgramValues);
  if (!stages) {
    throw Error("the graph's tree of " + text::format_number(graph.tree_nodes(), 3) +
                " nodes is too large to list");
  }
  Program& program = stages->program;
  program.core.name = graph.name;
  program.core.sense = graph.sense();
  if (is_chain(stages->layers)) {
    program.factors = factors_of(graph, *stages);
  } else {
    program.tree = tree_of(graph, *stages);
  }
  return std::move(program);
}

}  // namespace lshaped::stochastic
