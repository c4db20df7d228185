#pragma once

#include <algorithm>
#include <utility>

#include "stochastic/src/two_stage/two_stage.h"

namespace lshaped::stochastic {

// The number of a model that an edit sets. A matrix entry must exist.
inline double& number_at(lp::Model& model, const Location& edit) {
  switch (edit.kind) {
    case Location::Kind::kRowLower:
      return model.row_lower[edit.row];
    case Location::Kind::kRowUpper:
      return model.row_upper[edit.row];
    case Location::Kind::kColumnLower:
      return model.column_lower[edit.column];
    case Location::Kind::kColumnUpper:
      return model.column_upper[edit.column];
    case Location::Kind::kCost:
      return model.cost[edit.column];
    default:
      return std::find_if(model.matrix.entries.begin() + model.matrix.starts[edit.column],
                          model.matrix.entries.end(),
                          [&](const lp::Entry& entry) { return entry.index == edit.row; })
          ->value;
  }
}

// Takes a second stage from the family of `variants`, where −1 is none, to that of some outcomes,
// by calls of apply(edit, value).
void change_family(const TwoStage& problem, std::span<const int> outcomes,
                   std::vector<int>& variants, const auto& apply) {
  for (std::size_t f = 0; f < outcomes.size(); ++f) {
    const Source& source = problem.sources[f];
    const int variant = source.variants[outcomes[f]];
    if (variant == std::exchange(variants[f], variant)) continue;
    for (std::size_t k = 0; k < source.edits.size(); ++k)
      apply(source.edits[k], source.edits_of(variant)[k]);
  }
}

}  // namespace lshaped::stochastic
