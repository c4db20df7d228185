#include <algorithm>

#include "lshaped/lp/internal/components.h"
#include "lshaped/lp/internal/matrix_edits.h"
#include "stochastic/src/prepare/prepared.h"
#include "stochastic/src/sddp/network.h"

namespace lshaped::stochastic::sddp {
namespace {

// All the nodes' LPs in one program, with a row for each state that links its two columns.
struct SideBySide {
  explicit SideBySide(const PolicyGraph& graph) {
    program.core.sense = graph.sense();
    for (const PolicyGraph::Node& node : graph.nodes) add(node);
    lp::Model& core = program.core;
    for (const auto [head, probability] : graph.first) {
      for (std::size_t s = 0; const int j : graph.nodes[head].incoming) {
        core.column_lower[first_columns[head] + j] = graph.initial_state[s];
        core.column_upper[first_columns[head] + j] = graph.initial_state[s++];
      }
    }
    states.emplace(core.columns());
    std::vector<lp::Triplet> links;
    const auto link = [&](int one, int other) {
      if (states->find(one) == states->find(other)) return;
      states->join(one, other);
      const int row = core.add_row(0, 0);
      links.insert(links.end(), {{row, one, 1}, {row, other, -1}});
    };
    const auto link_all = [&](int tail, std::span<const int> columns, const auto& arcs) {
      for (const auto [head, probability] : arcs) {
        for (std::size_t s = 0; const int j : graph.nodes[head].incoming)
          link(first_columns[tail] + columns[s++], first_columns[head] + j);
      }
    };
    const int start = graph.first.front().node;
    link_all(start, graph.nodes[start].incoming, graph.first);
    for (int n = 0; n < std::ssize(graph.nodes); ++n)
      link_all(n, graph.nodes[n].outgoing, graph.nodes[n].successors);
    lp::add_entries(core.matrix, links);
  }

  void add(const PolicyGraph::Node& node) {
    lp::Model& core = program.core;
    const lp::Model& model = node.model;
    const int row = first_rows.emplace_back(core.rows());
    const int column = first_columns.emplace_back(core.columns());
    for (int i = 0; i < model.rows(); ++i) core.add_row(model.row_lower[i], model.row_upper[i]);
    for (int j = 0; j < model.columns(); ++j) {
      for (const auto [i, value] : model.matrix.column(j))
        core.matrix.entries.push_back({row + i, value});
      core.add_column(model.cost[j], model.column_lower[j], model.column_upper[j]);
    }
    Outcomes& noise = program.factors.emplace_back(Factor{1, node.noise}).outcomes;
    for (lp::Entry& entry : noise.values.entries)
      entry.index += static_cast<int>(program.locations.size());
    for (const auto [kind, i, j] : node.locations)
      program.locations.push_back({kind, i < 0 ? i : row + i, j < 0 ? j : column + j});
  }

  Program program;
  std::vector<int> first_rows;  // Of each node, as are the next.
  std::vector<int> first_columns;
  std::optional<lp::DisjointSets> states;  // Of linked columns.
};

}  // namespace

std::vector<lp::Units> fitted_units(const PolicyGraph& graph) {
  SideBySide whole(graph);
  lp::Units all = stochastic::fitted_units(whole.program);
  std::vector<lp::Units> units(graph.nodes.size(), {.objective = all.objective});
  if (all.variables.empty()) return units;

  const int columns = whole.program.core.columns();
  for (int j = 0; j < columns; ++j) {
    double& shared = all.variables[whole.states->find(j)];
    shared = std::min(shared, all.variables[j]);
  }
  for (std::size_t n = 0; n < units.size(); ++n) {
    const lp::Model& model = graph.nodes[n].model;
    for (int j = 0; j < model.columns(); ++j)
      units[n].variables.push_back(all.of(whole.states->find(whole.first_columns[n] + j)));
    for (int i = 0; i < model.rows(); ++i)
      units[n].variables.push_back(all.of(columns + whole.first_rows[n] + i));
  }
  return units;
}

}  // namespace lshaped::stochastic::sddp
