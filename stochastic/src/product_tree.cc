#include "stochastic/src/product_tree.h"

#include <cstdint>

namespace lshaped::stochastic {
namespace {

// A factor as a digit of a node's number within its stage.
struct Digit {
  const Outcomes* outcomes = nullptr;
  std::int64_t combinations = 1;  // Of this factor and all more significant ones.
};

}  // namespace

std::vector<double> product_sizes(const Program& program) {
  std::vector<double> sizes(program.stages(), 1);
  for (const Factor& factor : program.factors) sizes[factor.stage] *= factor.outcomes.size();
  for (int stage = 1; stage < program.stages(); ++stage) sizes[stage] *= sizes[stage - 1];
  return sizes;
}

Tree product_tree(const Program& program) {
  Tree tree = {.parents = {-1}};
  tree.nodes.add(1, {});
  std::vector<Digit> digits;
  std::int64_t size = 1;
  for (int stage = 1; stage < program.stages(); ++stage) {
    const std::int64_t parents = size;
    const std::int64_t first_parent = tree.nodes.size() - parents;
    for (const Factor& factor : program.factors) {
      if (factor.stage != stage) continue;
      size *= factor.outcomes.size();
      digits.push_back({&factor.outcomes, size});
    }
    for (std::int64_t node = 0; node < size; ++node) {
      double probability = 1;
      for (const auto [outcomes, combinations] : digits) {
        const auto k = static_cast<int>(node / (size / combinations) % outcomes->size());
        probability *= outcomes->probabilities[k];
        for (const lp::Entry& entry : outcomes->values.column(k)) {
          if (program.stage_of(program.locations[entry.index]) != stage) continue;
          tree.nodes.values.entries.push_back(entry);
        }
      }
      tree.nodes.values.close_column();
      tree.nodes.probabilities.push_back(probability);
      tree.parents.push_back(static_cast<int>(first_parent + node / (size / parents)));
    }
  }
  return tree;
}

}  // namespace lshaped::stochastic
