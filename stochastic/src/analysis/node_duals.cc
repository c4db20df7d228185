#include "stochastic/src/analysis/node_duals.h"

#include <unordered_map>

#include "stochastic/src/program/locations.h"

namespace lshaped::stochastic {

NodeDuals::NodeDuals(const Scenarios& scenarios) : core_rows_(scenarios.program().core.rows()) {
  std::size_t size = 0;
  for (int t = 1; t < scenarios.program().stages(); ++t) {
    Stage& stage = stages_.emplace_back(Stage{in_stages(scenarios.program().row_stages, t, t)});
    std::unordered_map<std::int64_t, std::size_t> starts;
    for (std::int64_t s = 0; s < scenarios.size(); ++s) {
      const auto [start, is_new] = starts.try_emplace(scenarios.node(s, t), size);
      stage.starts.push_back(start->second);
      size += is_new ? stage.rows.size() : 0;
    }
  }
  duals_.resize(size);
}

void NodeDuals::set(const Excerpt& excerpt, std::span<const std::int64_t> members,
                    std::span<const double> duals, double weight) {
  for (int t = 1; const Stage& stage : stages_) {
    for (const std::int64_t scenario : members) {
      const Excerpt::Node& node = excerpt.node(scenario, t);
      if (node.scenario != scenario || node.probability == 0) continue;
      for (std::size_t k = 0; k < stage.rows.size(); ++k)
        duals_[stage.starts[scenario] + k] = duals[node.first_row + k] * weight / node.probability;
    }
    ++t;
  }
}

std::vector<double> NodeDuals::of(std::int64_t scenario) const {
  std::vector<double> result(core_rows_, 0.0);
  for (const Stage& stage : stages_) {
    for (std::size_t k = stage.starts[scenario]; const int i : stage.rows) result[i] = duals_[k++];
  }
  return result;
}

}  // namespace lshaped::stochastic
