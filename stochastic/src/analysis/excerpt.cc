#include "stochastic/src/analysis/excerpt.h"

namespace lshaped::stochastic {

Excerpt::Excerpt(const Scenarios& scenarios, std::span<const std::int64_t> chosen)
    : scenarios_(scenarios), rows_(scenarios.program().stages()), columns_(rows_.size()) {
  const Program& whole = scenarios.program();
  for (int i = 0; i < whole.core.rows(); ++i) rows_[whole.row_stages[i]].push_back(i);
  for (int j = 0; j < whole.core.columns(); ++j) columns_[whole.column_stages[j]].push_back(j);

  Program part{.core = whole.core,
               .stage_names = whole.stage_names,
               .row_stages = whole.row_stages,
               .column_stages = whole.column_stages,
               .locations = whole.locations};
  std::vector<lp::Entry> values;
  int next_row = 0;
  int next_column = 0;
  for (const std::int64_t scenario : chosen) {
    for (int stage = 0, parent = -1; stage < whole.stages(); ++stage) {
      const auto [place, is_new] =
          numbers_.try_emplace({stage, scenarios.node(scenario, stage)}, part.tree.nodes.size());
      if (is_new) {
        values.clear();
        const double probability = scenarios.read_node(scenario, stage, values);
        part.tree.parents.push_back(parent);
        part.tree.nodes.add(probability, values);
        nodes_.push_back({stage == 0 ? -1 : scenario, stage, probability, next_row, next_column});
        next_row += static_cast<int>(rows_[stage].size());
        next_column += static_cast<int>(columns_[stage].size());
      }
      parent = place->second;
    }
  }
  model = extensive_form(part);
}

}  // namespace lshaped::stochastic
