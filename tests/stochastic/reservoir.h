#pragma once

#include "tests/stochastic/random_graph.h"

namespace lshaped::stochastic::graphs {

// The columns of a month.
enum : std::uint8_t { kLevelIn, kLevelOut, kHydro, kSpill, kThermal, kShortage };

// A reservoir of 100 meets a demand of 50, helped by 30 of thermal power. Row 0 keeps the water,
// and row 1 meets the demand.
inline Node month(double price, std::initializer_list<double> inflows) {
  Node node{.incoming = {kLevelIn}, .outgoing = {kLevelOut}, .locations = {{Kind::kRhsShift, 0}}};
  lp::Model& model = node.model;
  model.add_row(0, 0);
  model.add_row(50, 50);
  model.add_column(0, -kInfinity, kInfinity, Entries{{0, -1}});
  model.add_column(0, 0, 100, Entries{{0, 1}});
  model.add_column(0, 0, kInfinity, Entries{{0, 1}, {1, 1}});
  model.add_column(0, 0, kInfinity, Entries{{0, 1}});
  model.add_column(price, 0, 30, Entries{{1, 1}});
  model.add_column(100, 0, kInfinity, Entries{{1, 1}});
  for (const double inflow : inflows)
    node.noise.add(1.0 / static_cast<double>(inflows.size()), Entries{{0, inflow}});
  return node;
}

// The first month's inflow is known.
inline PolicyGraph reservoir(int months) {
  PolicyGraph graph{.initial_state = {40}, .first = {{0, 1}}};
  for (int t = 0; t < months; ++t) {
    const double price = 10 + t % 5;
    graph.nodes.push_back(t == 0 ? month(price, {30}) : month(price, {0, 25, 70}));
    if (t + 1 < months) graph.nodes.back().successors = {{t + 1, 1}};
  }
  return graph;
}

// The least expected cost from each whole level, by dynamic programming. The LPs are networks with
// whole numbers, so a best decision is whole too.
inline std::vector<double> reservoir_values(const PolicyGraph& graph, int first) {
  std::vector<double> values(101, 0.0);
  for (int t = static_cast<int>(graph.nodes.size()) - 1; t >= first; --t) {
    const Node& node = graph.nodes[t];
    std::vector<double> earlier(101, 0.0);
    for (int level = 0; level <= 100; ++level) {
      for (int k = 0; k < node.noise.size(); ++k) {
        const int water = level + static_cast<int>(node.noise.values.column(k)[0].value);
        double best = kInfinity;
        for (int kept = 0; kept <= std::min(100, water); ++kept) {
          const int lacking = std::max(0, 50 - (water - kept));
          best = std::min(best, values[kept] + node.model.cost[kThermal] * std::min(lacking, 30) +
                                    100 * std::max(lacking - 30, 0));
        }
        earlier[level] += node.noise.probabilities[k] * best;
      }
    }
    values = std::move(earlier);
  }
  return values;
}

}  // namespace lshaped::stochastic::graphs
