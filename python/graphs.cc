#include "python/bindings.h"
#include "python/session.h"

namespace lshaped::python {
namespace {

using stochastic::PolicyGraph;

// From a list of (node, probability), and back.
std::vector<PolicyGraph::Arc> arcs_of(nb::handle given) {
  std::vector<PolicyGraph::Arc> arcs;
  for (const nb::handle arc : given)
    arcs.push_back({nb::cast<int>(arc[0]), nb::cast<double>(arc[1])});
  return arcs;
}

nb::list pairs_of(const std::vector<PolicyGraph::Arc>& arcs) {
  nb::list pairs;
  for (const auto [node, probability] : arcs) pairs.append(nb::make_tuple(node, probability));
  return pairs;
}

// Each node is a dictionary of its fields.
void construct(PolicyGraph* self, nb::handle nodes, nb::handle first, nb::handle initial_state) {
  PolicyGraph graph{.initial_state = vector_of(initial_state), .first = arcs_of(first)};
  for (const nb::handle node : nodes) {
    graph.nodes.push_back({.name = string_of(node["name"]),
                           .model = model_of(node["model"]).linear,
                           .incoming = vector_of<int>(node["incoming"]),
                           .outgoing = vector_of<int>(node["outgoing"]),
                           .locations = locations_of(node["locations"]),
                           .noise = outcomes_of(node["noise"]),
                           .successors = arcs_of(node["successors"]),
                           .state_names = names_of(node["state_names"])});
  }
  validate(graph);
  new (self) PolicyGraph(std::move(graph));
}

// The initial state, the first arcs, and each node's name, successors and outgoing states.
nb::tuple outline(const PolicyGraph& graph) {
  nb::list nodes;
  for (const PolicyGraph::Node& node : graph.nodes) {
    nb::list states;
    for (int k = 0; k < std::ssize(node.outgoing); ++k) states.append(to_text(node.state_name(k)));
    nodes.append(nb::make_tuple(to_text(node.name), pairs_of(node.successors), states));
  }
  return nb::make_tuple(to_numpy(graph.initial_state), pairs_of(graph.first), nodes);
}

// The rest of a node.
nb::dict fields_of(const PolicyGraph& graph, int place) {
  const PolicyGraph::Node& node = graph.nodes.at(place);
  nb::dict fields;
  fields["model"] = to_python(node.model);
  fields["incoming"] = to_numpy(node.incoming);
  fields["outgoing"] = to_numpy(node.outgoing);
  fields["locations"] = to_python(node.locations);
  fields["noise"] = to_python(node.noise, node.locations.size());
  nb::list names;
  for (const auto& variable : node.random_variables) names.append(to_text(variable.name));
  fields["random_variables"] = names;
  return fields;
}

nb::tuple noise_at(const PolicyGraph& graph, int node, nb::handle values) {
  return to_python(graph.nodes.at(node).noise_at(vector_of(values)));
}

nb::list validation_paths(const PolicyGraph& graph) {
  nb::list paths;
  for (const PolicyGraph::Path& path : graph.validation_paths) {
    nb::list visits;
    for (const auto& [node, noise] : path) visits.append(nb::make_tuple(node, to_python(noise)));
    paths.append(visits);
  }
  return paths;
}

stochastic::Program tree_of(const PolicyGraph& graph) {
  stochastic::Program program;
  Session().run([&] { program = as_program(graph); });
  return program;
}

}  // namespace

void bind_graphs(nb::module_& module) {
  nb::class_<PolicyGraph>(module, "PolicyGraph")
      .def("__init__", construct)
      .def("outline", outline)
      .def("node", fields_of)
      .def("noise_at", noise_at)
      .def("validation_paths", validation_paths)
      .def("certain_first_node", &PolicyGraph::certain_first_node)
      .def("as_program", tree_of)
      .def("solve", solve_graph);
}

}  // namespace lshaped::python
