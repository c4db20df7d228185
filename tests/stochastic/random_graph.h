#pragma once

#include <algorithm>
#include <map>
#include <numeric>
#include <random>

#include "lshaped/lp/internal/kkt.h"
#include "lshaped/lp/internal/matrix_edits.h"
#include "lshaped/stochastic/policy.h"

namespace lshaped::stochastic::graphs {

using Kind = Location::Kind;
using Node = PolicyGraph::Node;
using Entries = std::vector<lp::Entry>;

// A whole copy of a node for each visit, with a row that fixes each incoming state.
class GraphExpansion {
 public:
  GraphExpansion(const PolicyGraph& graph, const Risk& risk) : graph_(graph), risk_(risk) {
    model.sense = graph.sense();
    std::vector<int> states;
    states.reserve(graph.initial_state.size());
    for (const double value : graph.initial_state)
      states.push_back(model.add_column(0, value, value));
    for (const auto [j, cost] : follow(graph.first, states)) model.cost[j] += cost;
    lp::add_entries(model.matrix, entries_);
  }

  lp::Model model;

 private:
  using Span = std::span<const lp::Entry>;
  using Sum = Entries;  // A linear function of the columns.

  static void add_multiple(Sum& sum, double factor, const Sum& other) {
    for (const auto [j, value] : other) sum.push_back({j, factor * value});
  }

  // The risk measure of the successors' objectives, by Rockafellar and Uryasev's formula.
  Sum follow(std::span<const PolicyGraph::Arc> arcs, std::span<const int> states) {
    Sum sum;
    const double sign = lp::sign_of(model.sense);
    const int threshold = risk_.risk_weight > 0 ? model.add_column(0, -kInfinity, kInfinity) : -1;
    const auto add = [&](const Node& node, Span noise, double probability) {
      if (probability == 0) return;
      const Sum objective = visit(node, noise, states);
      add_multiple(sum, (1 - risk_.risk_weight) * probability, objective);
      if (threshold < 0) return;
      const int excess = model.add_column(0, 0, kInfinity);
      const int row = model.add_row(0, kInfinity);
      entries_.insert(entries_.end(), {{row, excess, 1}, {row, threshold, sign}});
      std::map<int, double> terms;
      for (const auto [j, value] : objective) terms[j] -= sign * value;
      for (const auto& [j, value] : terms) entries_.push_back({row, j, value});
      add_multiple(sum, risk_.risk_weight * probability,
                   {{threshold, 1}, {excess, sign / (1 - risk_.cvar)}});
    };
    for (const auto [head, probability] : arcs) {
      const Node& node = graph_.nodes[head];
      if (node.noise.size() == 0) add(node, {}, probability);
      for (int k = 0; k < node.noise.size(); ++k)
        add(node, node.noise.values.column(k), probability * node.noise.probabilities[k]);
    }
    return sum;
  }

  Sum visit(const Node& node, Span noise, std::span<const int> states) {
    const auto number = [&](Location location, double otherwise) {
      for (const auto [at, value] : noise) {
        if (node.locations[at] == location) return value;
      }
      return otherwise;
    };
    const lp::Model& own = node.model;
    const int first_row = model.rows();
    Sum objective = {{model.add_column(0, 1, 1), number({Kind::kConstant}, own.constant)}};
    const int first_column = model.columns();
    for (int i = 0; i < own.rows(); ++i) {
      const double shift = number({Kind::kRhsShift, i}, 0);
      model.add_row(number({Kind::kRowLower, i}, own.row_lower[i]) + shift,
                    number({Kind::kRowUpper, i}, own.row_upper[i]) + shift);
    }
    for (int j = 0; j < own.columns(); ++j) {
      objective.push_back({model.columns(), number({Kind::kCost, -1, j}, own.cost[j])});
      model.add_column(0, number({Kind::kColumnLower, -1, j}, own.column_lower[j]),
                       number({Kind::kColumnUpper, -1, j}, own.column_upper[j]));
      std::vector<double> dense(own.rows());
      for (const auto [i, value] : own.matrix.column(j)) dense[i] = value;
      for (int i = 0; i < own.rows(); ++i) {
        const double value = number({Kind::kCoefficient, i, j}, dense[i]);
        if (value != 0) entries_.push_back({first_row + i, first_column + j, value});
      }
    }
    for (const int j : own.integer_columns) model.integer_columns.push_back(first_column + j);
    for (std::size_t s = 0; s < states.size(); ++s) {
      const int row = model.add_row(0, 0);
      entries_.push_back({row, first_column + node.incoming[s], 1});
      entries_.push_back({row, states[s], -1});
    }
    std::vector<int> outgoing = node.outgoing;
    for (int& j : outgoing) j += first_column;
    add_multiple(objective, 1, follow(node.successors, outgoing));
    return objective;
  }

  const PolicyGraph& graph_;
  Risk risk_;
  std::vector<lp::Triplet> entries_;
};

inline Result solve_expansion(const PolicyGraph& graph, const Risk& risk = {.risk_weight = 0}) {
  const lp::Model model = GraphExpansion(graph, risk).model;
  return solve({.core = model,
                .stage_names = {""},
                .row_stages = std::vector(model.rows(), 0),
                .column_stages = std::vector(model.columns(), 0)},
               {{.gap = 1e-9}, Method::kExtensive});
}

enum class Shape : std::uint8_t { kChain, kMarkov, kAny };

class RandomGraphs {
 public:
  RandomGraphs(int seed, bool has_integers) : random_(seed), has_integers_(has_integers) {}

  PolicyGraph make(Shape shape) {
    sign_ = chance(0.5) ? 1 : -1;
    const int depth = pick(1, has_integers_ ? 3 : 4);
    std::vector<int> depths;
    std::vector<int> states(depth + 1, pick(0, 2));
    for (int t = 0; t < depth; ++t) {
      depths.insert(depths.end(), shape == Shape::kChain ? 1 : pick(1, 2), t);
      if (shape != Shape::kAny) states[t] = pick(0, 3);  // Otherwise an arc may skip a depth.
    }
    PolicyGraph graph;
    for (int s = 0; s < states[0]; ++s) graph.initial_state.push_back(pick(0, 2));
    const auto arcs_from = [&](int t) {
      std::vector<PolicyGraph::Arc> arcs;
      for (int n = 0; n < std::ssize(depths); ++n) {
        if (depths[n] == t + 1 || (shape == Shape::kAny && depths[n] > t && chance(0.3)))
          arcs.push_back({n});
      }
      const std::vector<double> shares = probabilities(arcs.size(), chance(0.3) ? 0.8 : 1);
      for (std::size_t k = 0; k < arcs.size(); ++k) arcs[k].probability = shares[k];
      return arcs;
    };
    graph.first = arcs_from(-1);
    for (const int t : depths) {
      Node& node = graph.nodes.emplace_back(make_node(states[t], states[t + 1]));
      if (shape != Shape::kAny || chance(0.8)) node.successors = arcs_from(t);
    }
    return graph;
  }

 private:
  int pick(int least, int most) { return least + static_cast<int>(random_() % (most - least + 1)); }
  bool chance(double probability) { return pick(0, 999) < 1000 * probability; }

  // Some are zero.
  std::vector<double> probabilities(std::size_t size, double total) {
    std::vector<double> shares(size);
    for (double& share : shares) share = pick(0, 4);
    if (size > 0) shares[pick(0, static_cast<int>(size) - 1)] += 1;
    const double sum = std::accumulate(shares.begin(), shares.end(), 0.0);
    for (double& share : shares) share *= total / sum;
    return shares;
  }

  std::vector<int> some_of(int size, int count) {
    std::vector<int> all(size);
    std::iota(all.begin(), all.end(), 0);
    for (int k = 0; k < count; ++k) std::swap(all[k], all[pick(k, size - 1)]);
    all.resize(count);
    return all;
  }

  // Most rows can be missed at a price, so that most graphs are feasible.
  Node make_node(int incoming, int outgoing) {
    Node node;
    lp::Model& model = node.model;
    model.sense = sign_ > 0 ? lp::Sense::kMinimize : lp::Sense::kMaximize;
    model.constant = chance(0.5) ? pick(-9, 9) : 0;
    for (int i = pick(0, 3); i > 0; --i) {
      const double side = pick(-2, 5);
      model.add_row(chance(0.3) ? -kInfinity : side, chance(0.3) ? kInfinity : side + pick(0, 1));
    }
    const int columns = std::max(incoming, outgoing) + pick(1, 2);
    node.incoming = some_of(columns, incoming);
    node.outgoing = some_of(columns, outgoing);
    for (int j = 0; j < columns; ++j) {
      Entries entries;
      for (const int i : some_of(model.rows(), pick(0, model.rows())))
        entries.push_back({i, 1.0 * pick(-3, 3)});
      if (std::ranges::count(node.incoming, j) > 0 && chance(0.7)) {
        model.add_column(chance(0.2) ? 1 : 0, -kInfinity, kInfinity, entries);
        continue;
      }
      model.add_column(pick(-4, 4), pick(-1, 0), pick(2, 5) + 0.5, entries);
      if (has_integers_ && chance(0.3)) model.integer_columns.push_back(j);
    }
    for (int i = 0; i < model.rows(); ++i) {
      for (const double side : {-1, 1}) {
        if (chance(0.9)) model.add_column(sign_ * pick(3, 9), 0, kInfinity, Entries{{i, side}});
      }
    }
    if (chance(0.7)) add_noise(node, columns);
    return node;
  }

  void add_noise(Node& node, int columns) {
    for (int tries = pick(1, 4); tries > 0; --tries) {
      const auto kind = static_cast<Kind>(chance(0.3) ? 0 : pick(0, 7));
      const bool has_row = kind <= Kind::kRowUpper || kind == Kind::kCoefficient;
      const bool has_column = kind > Kind::kRowUpper && kind != Kind::kConstant;
      if (has_row && node.model.rows() == 0) continue;
      const Location location = {kind, has_row ? pick(0, node.model.rows() - 1) : -1,
                                 has_column ? pick(0, columns - 1) : -1};
      if (std::ranges::count(node.locations, location) == 0) node.locations.push_back(location);
    }
    for (const double probability : probabilities(pick(1, 3), chance(0.1) ? 0.98 : 1)) {
      Entries values;
      for (int at = 0; at < std::ssize(node.locations); ++at) {
        const Kind kind = node.locations[at].kind;
        double value = pick(-3, 3);
        if (kind == Kind::kRowLower || kind == Kind::kColumnLower) value = pick(-4, -2);
        if (kind == Kind::kRowUpper || kind == Kind::kColumnUpper) value = pick(5, 7);
        if (chance(0.8)) values.push_back({at, value});
      }
      node.noise.add(probability, values);
    }
  }

  std::mt19937 random_;
  bool has_integers_;
  double sign_ = 1;
};

}  // namespace lshaped::stochastic::graphs
