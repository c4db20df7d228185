#include "stochastic/src/smps/distributions.h"

#include <vector>

namespace lshaped::stochastic {

Tree scenario_tree(const Program& program, const Outcomes& scenarios,
                   std::span<const Branch> branches) {
  Tree tree;
  const auto add_node = [&](int parent, std::span<const lp::Entry> values) {
    tree.parents.push_back(parent);
    tree.nodes.add(0, values);
    return tree.nodes.size() - 1;
  };
  std::vector<int> core_path = {add_node(-1, {})};
  std::vector<int> leaves;
  std::vector<std::vector<lp::Entry>> by_stage(program.stages());

  for (int s = 0; s < scenarios.size(); ++s) {
    const auto [parent, first_stage] = branches[s];
    int node = 0;
    if (parent == Branch::kCore) {
      while (std::ssize(core_path) < first_stage) {
        core_path.push_back(add_node(core_path.back(), {}));
      }
      node = core_path[first_stage - 1];
    } else {
      node = leaves[parent];
      for (int stage = first_stage; stage < program.stages(); ++stage) node = tree.parents[node];
    }

    for (std::vector<lp::Entry>& values : by_stage) values.clear();
    for (const lp::Entry& entry : scenarios.values.column(s)) {
      by_stage[program.stage_of(program.locations[entry.index])].push_back(entry);
    }
    for (int stage = first_stage; stage < program.stages(); ++stage) {
      node = add_node(node, by_stage[stage]);
    }
    leaves.push_back(node);
    for (; node > 0; node = tree.parents[node]) {
      tree.nodes.probabilities[node] += scenarios.probabilities[s];
    }
  }
  tree.nodes.probabilities[0] = 1;
  return tree;
}

}  // namespace lshaped::stochastic
