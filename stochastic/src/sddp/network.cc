#include "stochastic/src/sddp/network.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

#include "lshaped/lp/internal/matrix_edits.h"
#include "stochastic/src/graph/graph.h"
#include "stochastic/src/prepare/prepared.h"
#include "stochastic/src/program/editable_core.h"
#include "stochastic/src/program/locations.h"

namespace lshaped::stochastic::sddp {
namespace {

using Kind = Location::Kind;

// The values that an incoming state can have.
struct Range {
  double lower = kInfinity;
  double upper = -kInfinity;
};

std::vector<bool> columns_with_random_bounds(const PolicyGraph::Node& node) {
  std::vector<bool> is_random(node.model.columns(), false);
  for (const Location& location : node.locations) {
    if (side_of(location) != 0 && location.column >= 0) is_random[location.column] = true;
  }
  return is_random;
}

std::vector<std::vector<Range>> incoming_ranges(const PolicyGraph& graph) {
  std::vector<std::vector<Range>> ranges;
  ranges.reserve(graph.nodes.size());
  for (const PolicyGraph::Node& node : graph.nodes) ranges.emplace_back(node.incoming.size());
  const auto widen = [&](const auto& arcs, std::size_t state, Range by) {
    for (const PolicyGraph::Arc& arc : arcs) {
      Range& range = ranges[arc.node][state];
      range = {std::min(range.lower, by.lower), std::max(range.upper, by.upper)};
    }
  };
  for (std::size_t s = 0; const double value : graph.initial_state)
    widen(graph.first, s++, {value, value});
  for (const PolicyGraph::Node& node : graph.nodes) {
    const std::vector<bool> is_random = columns_with_random_bounds(node);
    for (std::size_t s = 0; const int j : node.outgoing) {
      widen(node.successors, s++,
            is_random[j] ? Range{-kInfinity, kInfinity}
                         : Range{node.model.column_lower[j], node.model.column_upper[j]});
    }
  }
  return ranges;
}

void arrange_model(const PolicyGraph::Node& given, std::span<const Range> ranges, Node& node) {
  lp::Model whole = node.units.convert(given.model);
  const int n = whole.columns();
  node.own = n - static_cast<int>(given.incoming.size());
  node.given_rows = whole.rows();
  node.fixed_constant = whole.constant;
  node.locations = given.locations;
  node.positions.assign(n, -1);

  const std::vector<bool> is_random = columns_with_random_bounds(given);
  std::vector<lp::Triplet> entries;
  for (int s = 0; const int j : given.incoming) {
    node.positions[j] = node.own + node.inputs.emplace_back(s);
    node.incoming_units.push_back(node.units.of(j));
    node.implied.emplace_back(whole.column_lower[j], whole.column_upper[j]);
    if (is_random[j] || ranges[s].lower < given.model.column_lower[j] ||
        ranges[s].upper > given.model.column_upper[j]) {
      const int row = whole.add_row(whole.column_lower[j], whole.column_upper[j]);
      entries.push_back({row, j, 1});
      node.implied.back() = {-kInfinity, kInfinity};
      for (Location& at : node.locations) {
        if (at.column == j && side_of(at) != 0)
          at = {side_of(at) < 0 ? Kind::kRowLower : Kind::kRowUpper, row};
      }
    }
    whole.column_lower[j] = whole.column_upper[j] = 0;
    ++s;
  }
  lp::add_entries(whole.matrix, entries);
  whole.matrix = with_random_entries(std::move(whole.matrix), node.locations);

  lp::Model& model = node.model;
  for (int i = 0; i < whole.rows(); ++i) model.add_row(whole.row_lower[i], whole.row_upper[i]);
  const auto add = [&](int j) {
    node.positions[j] = model.add_column(whole.cost[j], whole.column_lower[j],
                                         whole.column_upper[j], whole.matrix.column(j));
  };
  for (int j = 0; j < n; ++j) {
    if (node.positions[j] < 0) add(j);
  }
  node.by_rows = model.matrix.transposed();
  std::ranges::for_each(given.incoming, add);

  node.state_of.assign(n, -1);
  for (const int j : given.outgoing) {
    node.state_of[node.positions[j]] = node.states();
    node.outgoing.push_back(node.positions[j]);
    node.outgoing_units.push_back(node.units.of(j));
  }
  for (const int j : whole.integer_columns) {
    if (node.positions[j] < node.own) node.integers.push_back(node.positions[j]);
  }
  for (Location& at : node.locations) at.column = at.column < 0 ? -1 : node.positions[at.column];
  double least = kInfinity;
  for (const double cost : model.cost) least = cost != 0 ? std::min(least, std::abs(cost)) : least;
  if (least < kInfinity) node.least_cost = least;
}

void arrange_noise(const PolicyGraph::Node& given, Node& node) {
  for (const Location& location : given.locations) {
    node.factors.push_back(factor_of(given.model, location, node.units));
    node.base.push_back(node.factors.back() * value_in(given.model, location));
  }
  const auto add = [&](int original, double probability, std::span<const lp::Entry> noise) {
    if (probability == 0) return;
    node.originals.push_back(original);
    node.probabilities.push_back(probability);
    std::ranges::copy(node.numbers_of(noise), std::back_inserter(node.numbers));
  };
  if (given.noise.size() == 0) add(-1, 1, {});
  for (int k = 0; k < given.noise.size(); ++k)
    add(k, given.noise.probabilities[k], given.noise.values.column(k));
  node.mass = std::accumulate(node.probabilities.begin(), node.probabilities.end(), 0.0);
  order_outcomes(node);

  std::map<int, Node::Limit> limits;
  for (int at = 0; at < std::ssize(node.locations); ++at) {
    const auto [kind, i, j] = node.locations[at];
    if (kind == Kind::kConstant) {
      node.random_constant = at;
    } else if (kind == Kind::kCost || kind == Kind::kCoefficient) {
      node.edits.push_back(at);
      node.has_fixed_duals &= j >= node.own;
      node.has_fixed_rays = false;
    } else {
      const int variable = j >= 0 ? j : node.model.columns() + i;
      Node::Limit& limit = limits.try_emplace(variable, Node::Limit{variable}).first->second;
      (kind == Kind::kRhsShift ? limit.shift
       : side_of({kind}) < 0   ? limit.lower
                               : limit.upper) = at;
      for (int k = 1; k < node.outcomes(); ++k)
        node.has_fixed_rays &= std::isinf(node.numbers_of(k)[at]) == std::isinf(node.numbers[at]);
    }
  }
  for (const auto& [variable, limit] : limits) node.limits.push_back(limit);
}

void add_huge_bounds(const Node& node, lp::HugeBounds& huge) {
  huge.add(node.model);
  for (int k = 0; k < node.outcomes(); ++k) {
    for (const Node::Limit& limit : node.limits) {
      const auto [lower, upper] = node.bounds(limit, node.numbers_of(k));
      huge.add(lower, upper);
    }
  }
}

}  // namespace

std::vector<double> Node::numbers_of(std::span<const lp::Entry> noise) const {
  std::vector<double> values = base;
  for (const auto [at, value] : noise) values[at] = factors[at] * value;
  return values;
}

std::pair<double, double> Node::bounds(const Limit& limit, std::span<const double> values) const {
  const int j = limit.variable;
  const int i = j - model.columns();
  const double shift = limit.shift < 0 ? 0 : values[limit.shift];
  const double lower = i < 0 ? model.column_lower[j] : model.row_lower[i];
  const double upper = i < 0 ? model.column_upper[j] : model.row_upper[i];
  return {(limit.lower < 0 ? lower : values[limit.lower]) + shift,
          (limit.upper < 0 ? upper : values[limit.upper]) + shift};
}

lp::Model Node::model_at(std::span<const double> values, lp::Deferral deferral) const {
  lp::Model result = model;
  for (const Limit& limit : limits) {
    const int j = limit.variable;
    const int i = j - model.columns();
    std::tie(i < 0 ? result.column_lower[j] : result.row_lower[i],
             i < 0 ? result.column_upper[j] : result.row_upper[i]) = bounds(limit, values);
  }
  for (const int at : edits) {
    const auto [kind, i, j] = locations[at];
    const auto first = result.matrix.entries.begin() + result.matrix.starts[j];
    (kind == Kind::kCost
         ? result.cost[j]
         : std::ranges::find(first, result.matrix.entries.end(), i, &lp::Entry::index)->value) =
        values[at];
  }
  return deferral.applied_to(std::move(result));
}

Network::Network(const PolicyGraph& graph, const Risk& measure, bool fits_units)
    : nodes(graph.nodes.size() + 1), initial_state(graph.initial_state), risk(measure) {
  const std::vector<lp::Units> units =
      fits_units ? fitted_units(graph) : std::vector<lp::Units>(graph.nodes.size());
  objective_unit = units.front().objective;
  const std::vector<std::vector<Range>> ranges = incoming_ranges(graph);
  for (int n = 0; n < root(); ++n) {
    Node& node = nodes[n];
    node.units = units[n];
    arrange_model(graph.nodes[n], ranges[n], node);
    arrange_noise(graph.nodes[n], node);
    lp::HugeBounds own;
    add_huge_bounds(node, own);
    if (!own.empty()) add_huge_bounds(node, huge_bounds);
    node.tiers = own.tiers();
    node.successors = graph.nodes[n].successors;
  }
  Node& start = nodes.back();
  start.successors = graph.first;
  start.outgoing.resize(initial_state.size());
  lp::divide(initial_state, nodes[graph.first.front().node].incoming_units);

  Reach reach(graph);
  backwards = std::move(reach.backwards);
  has_cycle = reach.has_cycle;
  for (Node& node : nodes) {
    std::erase_if(node.successors, [](const auto& arc) { return arc.probability == 0; });
    std::ranges::sort(node.successors, {}, &PolicyGraph::Arc::node);
    for (const auto [head, probability] : node.successors) {
      node.branches += nodes[head].outcomes();
      node.discount += probability * nodes[head].mass;
    }
  }
  for (const int n : backwards) {
    for (const PolicyGraph::Arc& arc : nodes[n].successors)
      nodes[arc.node].predecessors.push_back(n);
  }
}

}  // namespace lshaped::stochastic::sddp
