#include "cli/output/path_table.h"

#include <cmath>
#include <ostream>

#include "cli/output/text.h"
#include "lshaped/base/internal/text/csv.h"

namespace lshaped::cli {

PathTable::PathTable(const stochastic::PolicyGraph& graph, std::ostream& out)
    : graph_(graph), out_(out) {
  for (const stochastic::PolicyGraph::Node& node : graph.nodes) {
    Cells& cells = cells_.emplace_back(Cells{text::text_cell(node.name)});
    for (int k = 0; k < std::ssize(node.outgoing); ++k)
      cells.states.push_back(text::text_cell(node.state_name(k)));
    for (int j = 0; j < node.model.columns(); ++j)
      cells.columns.push_back(text::text_cell(node.model.column_name(j)));
    for (int i = 0; i < node.model.rows(); ++i)
      cells.rows.push_back(text::text_cell(node.model.row_name(i)));
  }
  out << "path,stage,node,kind,name,value\n";
}

void PathTable::write(const std::string& label, std::span<const stochastic::Decision> path) const {
  for (int stage = 0; const stochastic::Decision& decision : path) {
    out_ << lines_of(label + ',' + std::to_string(++stage) + ',' + cells_[decision.node].node + ',',
                     decision);
  }
}

std::string PathTable::lines_of(const std::string& start,
                                const stochastic::Decision& decision) const {
  std::string lines;
  const auto add = [&](std::string_view kind, std::string_view name, double value) {
    lines.append(start).append(kind).append(",").append(name).append(",");
    if (std::isfinite(value)) append_exact(lines, value);
    lines += '\n';
  };
  const auto add_all = [&](std::string_view kind, std::span<const std::string> names,
                           std::span<const double> values) {
    for (std::size_t k = 0; k < values.size(); ++k) add(kind, names[k], values[k]);
  };
  if (decision.outcome >= 0) add("outcome", "", decision.outcome + 1);
  add("discount", "", decision.weight);
  if (decision.status != Status::kOptimal) {
    add(to_string(decision.status), "", kInfinity);
    return lines;
  }
  const Cells& cells = cells_[decision.node];
  add("objective", "", decision.cost);
  add("future", "", decision.future_cost);
  add_all("state", cells.states, decision.state);
  add_all("value", cells.columns, decision.values);
  add_all("dual", cells.rows, decision.duals);
  for (const int j : graph_.nodes[decision.node].incoming)
    add("state_price", cells.columns[j], decision.reduced_costs[j]);
  return lines;
}

}  // namespace lshaped::cli
