#include <algorithm>
#include <cmath>
#include <string>
#include <utility>
#include <vector>

#include "lshaped/base/internal/text/file.h"
#include "lshaped/base/internal/text/lines.h"
#include "lshaped/base/internal/text/number.h"
#include "lshaped/base/internal/tolerances.h"
#include "lshaped/stochastic/policy_graph.h"
#include "stochastic/src/graph/graph.h"
#include "stochastic/src/program/shape.h"
#include "stochastic/src/program/totals.h"
#include "stochastic/src/sof/subproblem.h"
#include "stochastic/src/sof/supports.h"

namespace lshaped::stochastic {
namespace sof {
namespace {

using Arc = PolicyGraph::Arc;
using Member = text::Json::Member;

// Each node has a copy of its subproblem, so a small file can ask for much memory.
constexpr double kMostBytes = 4e9;

double bytes_of(const PolicyGraph::Node& node) {
  constexpr double kBytesOfAnItem = 64;
  const lp::Model& model = node.model;
  std::size_t entries = model.matrix.entries.size() + node.locations.size();
  double bytes = 0;
  const auto count = [&](const std::string& name) {
    bytes += kBytesOfAnItem + static_cast<double>(name.size());
  };
  for (const auto* names : {&model.row_names, &model.column_names, &node.state_names})
    std::ranges::for_each(*names, count);
  for (const PolicyGraph::RandomVariable& variable : node.random_variables) {
    count(variable.name);
    entries += variable.effects.size();
  }
  return bytes + static_cast<double>(entries * sizeof(lp::Entry));
}

class Reader {
 public:
  explicit Reader(text::Diagnostics& diagnostics) : diagnostics_(diagnostics) {}

  PolicyGraph read(const JsonNode& file) && {
    require_version(file.required("version"));
    file.allow_keys({"version", "name", "author", "date", "description", "root", "nodes",
                     "subproblems", "validation_scenarios", "$schema"});
    if (!file["name"].is_null()) graph_.name = file["name"].text();
    const JsonNode nodes = file.required("nodes");
    node_names_ = keys_of(nodes);
    read_root(file.required("root"));
    read_subproblems(file.required("subproblems"));
    require_room(nodes);
    graph_.nodes.reserve(node_names_.size());  // The supports borrow them.
    for (const Member& member : nodes.members()) read_node(nodes.member(member));
    settle_sense(nodes);
    require_valid(nodes);
    read_paths(file["validation_scenarios"]);
    return std::move(graph_);
  }

 private:
  void read_root(const JsonNode& root) {
    root.allow_keys({"state_variables", "successors"});
    const JsonNode states = root.required("state_variables");
    state_names_ = keys_of(states);
    for (const Member& member : states.members()) {
      const JsonNode value = states.member(member);
      if (std::isinf(text::as_limit(value.number())))
        value.fail_expecting("a magnitude below 1e20");
      graph_.initial_state.push_back(value.number());
    }
    const JsonNode successors = root.required("successors");
    graph_.first = read_arcs(successors);
    if (std::ranges::none_of(graph_.first, [](const Arc& arc) { return arc.probability > 0; }))
      successors.fail("the root needs a successor with a probability above 0");
  }

  void read_subproblems(const JsonNode& json) {
    subproblem_names_ = keys_of(json);
    for (const Member& member : json.members())
      subproblems_.push_back(read_subproblem(json.member(member), state_names_));
  }

  [[nodiscard]] int subproblem_of(const JsonNode& node) const {
    const JsonNode name = node.required("subproblem");
    return find(subproblem_names_, name.text(), name, "one of the subproblems");
  }

  void count_bytes(double bytes, const JsonNode& place) {
    bytes_ += bytes;
    if (bytes_ <= kMostBytes) return;
    place.fail("the graph is too large: its nodes and their outcomes would take more than 4 GB");
  }

  void count_noise(const PolicyGraph::Node& node, int supports, const JsonNode& place) {
    count_bytes(static_cast<double>(node.locations.size() * sizeof(lp::Entry)) * supports, place);
  }

  void require_room(const JsonNode& nodes) {
    std::vector<double> sizes;
    sizes.reserve(subproblems_.size());
    for (const Subproblem& subproblem : subproblems_) sizes.push_back(bytes_of(subproblem.node));
    for (const Member& member : nodes.members()) {
      const JsonNode node = nodes.member(member);
      node.allow_keys({"subproblem", "realizations", "successors"});
      const int k = subproblem_of(node);
      count_bytes(sizes[k], node);
      count_noise(subproblems_[k].node, node["realizations"].size(), node);
    }
  }

  // What is missing from 1 is a discount. An excess has no meaning, so it cannot be kept.
  std::vector<Arc> read_arcs(const JsonNode& successors) {
    keys_of(successors);
    std::vector<Arc> arcs;
    double total = 0;
    for (const Member& member : successors.members()) {
      const JsonNode arc = successors.member(member);
      arcs.push_back({find(node_names_, member.key, arc, "one of the nodes"), probability_of(arc)});
      total += arcs.back().probability;
    }
    if (total <= 1 + kRounding) return arcs;
    const std::string sum = text::format_number(total, 8);
    if (total > 1 + kDoubtfulTotal)
      successors.fail("the probabilities total " + sum + ", which is above 1");
    if (total > 1 + kRoundedTotal) {
      diagnostics_.warn(successors.line(), "{}: the probabilities total {}; rescaling them",
                        {successors.path(), sum});
    }
    for (Arc& arc : arcs) arc.probability /= total;
    return arcs;
  }

  void read_node(const JsonNode& json) {
    const Subproblem& subproblem = subproblems_[subproblem_of(json)];
    PolicyGraph::Node& node = graph_.nodes.emplace_back(subproblem.node);
    node.name = json.key();
    node.successors = read_arcs(json["successors"]);
    supports_.emplace_back(node, subproblem.random_names);
    const JsonNode realizations = json["realizations"];
    if (realizations.size() > 0) {
      read_outcomes(realizations, node);
    } else if (!node.random_variables.empty()) {
      json.fail("it needs realizations, since its subproblem has the random variable " +
                text::in_quotes(node.random_variables.front().name));
    }
  }

  void read_outcomes(const JsonNode& realizations, PolicyGraph::Node& node) {
    for (int k = 0; k < realizations.size(); ++k) {
      const JsonNode one = realizations.item(k);
      one.allow_keys({"probability", "support"});
      node.noise.add(probability_of(one.required("probability")), supports_.back().noise_of(one));
    }
    const double total = total_probability(node.noise);
    if (std::abs(total - 1) <= kRoundedTotal) {
      if (node.locations.empty()) node.noise = {};  // The outcomes do not differ.
      return;
    }
    const std::string sum = text::format_number(total, 8);
    if (std::abs(total - 1) > kDoubtfulTotal)
      realizations.fail("the probabilities total " + sum + ", not 1");
    diagnostics_.warn(realizations.line(),
                      "{}: the probabilities total {}; keeping them as written",
                      {realizations.path(), sum});
  }

  // A node that asks only for feasibility takes the sense of the others.
  void settle_sense(const JsonNode& nodes) {
    const PolicyGraph::Node* first = nullptr;
    for (int n = 0; const Member& member : nodes.members()) {
      const JsonNode json = nodes.member(member);
      const PolicyGraph::Node& node = graph_.nodes[n++];
      if (!subproblems_[subproblem_of(json)].has_sense) continue;
      if (first == nullptr) first = &node;
      if (node.model.sense == first->model.sense) continue;
      json.fail("its sense is not that of the node " + text::in_quotes(first->name) +
                "; all nodes must minimise, or all maximise");
    }
    const lp::Sense sense = first == nullptr ? lp::Sense::kMinimize : first->model.sense;
    for (PolicyGraph::Node& node : graph_.nodes) node.model.sense = sense;
  }

  // What is left concerns the graph as a whole, such as a cycle without a discount.
  void require_valid(const JsonNode& nodes) const try {
    validate(graph_);
  } catch (const Error& error) {
    const std::string_view message = error.what();
    for (int n = 0; const Member& member : nodes.members()) {
      if (message.starts_with(describe(graph_, n++))) diagnostics_.fail(member.json.line, message);
    }
    nodes.fail(error.what());
  }

  void read_paths(const JsonNode& scenarios) {
    for (int k = 0; k < scenarios.size(); ++k) {
      const JsonNode scenario = scenarios.item(k);
      PolicyGraph::Path& path = graph_.validation_paths.emplace_back();
      for (int t = 0; t < scenario.size(); ++t) path.push_back(read_visit(scenario.item(t)));
    }
  }

  PolicyGraph::Visit read_visit(const JsonNode& json) {
    json.allow_keys({"node", "support"});
    const JsonNode name = json.required("node");
    const int n = find(node_names_, name.text(), name, "one of the nodes");
    const Outcomes& outcomes = graph_.nodes[n].noise;
    count_noise(graph_.nodes[n], 1, json);
    if (outcomes.size() == 1 && json["support"].members().empty())
      return {n, outcomes.values.entries};
    return {n, supports_[n].noise_of(json)};
  }

  text::Diagnostics& diagnostics_;
  NameTable state_names_;
  NameTable node_names_;
  NameTable subproblem_names_;
  std::vector<Subproblem> subproblems_;
  std::vector<Supports> supports_;  // Of each node.
  PolicyGraph graph_;
  double bytes_ = 0;
};

}  // namespace
}  // namespace sof

PolicyGraph read_sof(const std::string& path, const WarningHandler& warn) {
  const text::Json json = text::parse_json(path, text::File(path).text());
  text::Diagnostics diagnostics(path);
  PolicyGraph graph = sof::Reader(diagnostics).read(text::JsonNode(json, &diagnostics));
  diagnostics.deliver_warnings(warn);
  return graph;
}

}  // namespace lshaped::stochastic
