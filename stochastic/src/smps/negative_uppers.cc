#include "stochastic/src/smps/stoch_file.h"

#include <unordered_map>
#include <vector>

#include "lshaped/lp/internal/matrix_edits.h"

namespace lshaped::stochastic {

void free_negative_uppers(text::Lines& lines, const lp::MpsFile& core, Randomness& randomness) {
  using enum Location::Kind;
  std::vector<bool> lower_given = core.lower_given;
  bool has_uppers = false;
  for (const auto* locations : {&randomness.locations, &randomness.certain_locations}) {
    for (const Location& location : *locations) {
      if (location.kind == kColumnLower) lower_given[location.column] = true;
      if (location.kind == kColumnUpper) has_uppers = true;
    }
  }
  if (!has_uppers) return;

  std::unordered_map<int, int> lower_of_column;
  const auto free_in = [&](std::vector<Location>& locations, lp::SparseMatrix& values, int line) {
    std::vector<lp::Triplet> lowers;
    for (int outcome = 0; outcome < values.columns(); ++outcome) {
      for (const auto [index, value] : values.column(outcome)) {
        const auto [kind, row, column] = locations[index];
        if (kind != kColumnUpper || value >= 0 || lower_given[column]) continue;
        const auto [lower, is_new] = lower_of_column.try_emplace(column, locations.size());
        if (is_new) {
          locations.push_back({kColumnLower, -1, column});
          lines.diagnostics().warn(line, lp::kNegativeUpperWarning, {core.column_names[column]});
        }
        lowers.push_back({lower->second, outcome, -kInfinity});
      }
    }
    lp::add_entries(values, lowers);
  };
  for (Distribution& distribution : randomness.distributions) {
    free_in(randomness.locations, distribution.outcomes.values, distribution.line);
  }
  free_in(randomness.certain_locations, randomness.certain_values, lines.line());
}

}  // namespace lshaped::stochastic
