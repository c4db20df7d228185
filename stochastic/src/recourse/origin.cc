#include "stochastic/src/recourse/origin.h"

#include <algorithm>
#include <string_view>

#include "lshaped/lp/internal/kkt.h"

namespace lshaped::stochastic {

void Recorder::add(const Scenario& scenario, const decomposition::Support& support) {
  if (support.status == Status::kInfeasible) {
    Box box = std::move(record.spans.back().box);
    for (std::size_t f = 0; scenario.index >= 0 && f < box.size(); ++f)
      box[f] = {scenario.outcomes[f], scenario.outcomes[f] + 1};
    *this = {};
    record.spans.push_back({box, scenario.probability > 0 ? 1 / scenario.probability : 0});
  }
  const std::span<const double> duals = support.duals;
  int& column = record.spans.back().columns.emplace_back(-1);
  const std::vector<lp::Entry> entries = lp::nonzeros(duals);
  if (entries.empty() || support.status == Status::kUnbounded) return;
  const std::size_t hash = std::hash<std::string_view>()(
      {reinterpret_cast<const char*>(duals.data()), duals.size_bytes()});
  for (auto [known, end] = by_hash_.equal_range(hash); known != end; ++known) {
    if (std::ranges::equal(record.duals.column(known->second), entries)) column = known->second;
  }
  if (column >= 0) return;
  column = record.duals.columns();
  by_hash_.emplace(hash, column);
  record.duals.add_column(entries);
}

}  // namespace lshaped::stochastic
