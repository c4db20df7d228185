#include "stochastic/src/graph/blocks.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <tuple>
#include <utility>

#include "stochastic/src/program/editable_core.h"

namespace lshaped::stochastic {
namespace {

using Kind = Location::Kind;
using Node = PolicyGraph::Node;

constexpr int kNone = -1;

// Those that count: a node without outcomes keeps its model's numbers.
std::span<const Location> random_locations(const Node& node) {
  return node.noise.size() > 0 ? std::span(node.locations) : std::span<const Location>();
}

bool has_random_constant(const Node& node) {
  return std::ranges::count(random_locations(node), Kind::kConstant, &Location::kind) > 0;
}

// Whether each column is more than its entries in the rows, as one with a bound or a cost is.
std::vector<bool> find_needed_columns(const Node& node) {
  const lp::Model& model = node.model;
  std::vector<bool> is_needed(model.columns());
  for (int j = 0; j < model.columns(); ++j) {
    is_needed[j] = model.cost[j] != 0 || std::isfinite(model.column_lower[j]) ||
                   std::isfinite(model.column_upper[j]);
  }
  for (const int j : model.integer_columns) is_needed[j] = true;
  for (const Location& location : random_locations(node)) {
    if (location.row < 0 && location.column >= 0) is_needed[location.column] = true;
  }
  if (node.successors.empty()) return is_needed;
  for (const int j : node.outgoing) is_needed[j] = true;
  return is_needed;
}

class StageBuilder {
 public:
  StageBuilder(const Layer& layer, const StageBlocks& before)
      : layer_(layer),
        stage_{.first_row = before.first_row + before.rows,
               .first_column = before.first_column + before.columns()} {}

  // For the next member. `shared` has, for each column, the earlier one that takes its place.
  void add_node(const Node& node, std::vector<int> shared) {
    const lp::Model& model = node.model;
    Block& block = stage_.blocks.emplace_back();
    std::vector<int>& columns = columns_.emplace_back(std::move(shared));
    nodes_.push_back(&node);
    std::array<std::size_t, 2> taken = {};
    for (int j = 0; j < model.columns(); ++j) {
      if (columns[j] == kNone) {
        const bool is_integer = std::ranges::binary_search(model.integer_columns, j);
        std::vector<int>& slots = slots_[is_integer ? 1 : 0];
        std::size_t& next = taken[is_integer ? 1 : 0];
        if (next == slots.size()) slots.push_back(new_column(is_integer));
        columns[j] = slots[next++];
        use(block, columns[j],
            {model.column_name(j), true, layer_.discount * model.cost[j], model.column_lower[j],
             model.column_upper[j]});
      }
      for (const auto [i, value] : model.matrix.column(j))
        block.entries.push_back({stage_.first_row + i, columns[j], value});
    }
    for (int i = 0; i < model.rows(); ++i)
      block.rows.push_back({model.row_name(i), model.row_lower[i], model.row_upper[i]});
    for (const auto [kind, i, j] : random_locations(node)) {
      block.targets.push_back(
          {{kind, i < 0 ? kNone : stage_.first_row + i, j < 0 ? kNone : columns[j]},
           kind == Kind::kCost ? layer_.discount : 1});
    }
  }

  void add_no_node() {
    stage_.blocks.emplace_back();
    columns_.emplace_back();
    nodes_.push_back(nullptr);
  }

  // Makes a column of the last node equal to a value, plus an earlier column if there is one.
  void fix(int j, double value, int earlier) {
    add_equation(stage_.blocks.back(), nodes_.back()->model.column_name(j) + "_link", value,
                 columns_.back()[j], earlier);
  }

  StageBlocks finish() && {
    hand_on_states();
    add_constants();
    for (Block& block : stage_.blocks) {
      block.columns.resize(stage_.columns());
      stage_.rows = std::max(stage_.rows, static_cast<int>(block.rows.size()));
      std::ranges::sort(block.entries, {},
                        [](const lp::Triplet& entry) { return std::tie(entry.row, entry.column); });
    }
    prefer_shifts();
    return std::move(stage_);
  }

 private:
  int new_column(bool is_integer) {
    stage_.is_integer.push_back(is_integer);
    return stage_.first_column + stage_.columns() - 1;
  }

  void use(Block& block, int column, Block::Column numbers) const {
    block.columns.resize(stage_.columns());
    block.columns[column - stage_.first_column] = std::move(numbers);
  }

  // column − other = value. Returns the row.
  int add_equation(Block& block, std::string name, double value, int column, int other) const {
    const int row = stage_.first_row + static_cast<int>(block.rows.size());
    block.rows.push_back({std::move(name), value, value});
    block.entries.push_back({row, column, 1});
    if (other != kNone) block.entries.push_back({row, other, -1});
    return row;
  }

  // Where the members keep a state in different columns, each copies it to a new one.
  void hand_on_states() {
    std::vector<std::vector<int>> holders;  // For each state, the members that hand it on.
    for (int m = 0; m < std::ssize(nodes_); ++m) {
      if (nodes_[m] == nullptr || nodes_[m]->successors.empty()) continue;
      holders.resize(std::max(holders.size(), nodes_[m]->outgoing.size()));
      for (std::size_t s = 0; s < nodes_[m]->outgoing.size(); ++s) holders[s].push_back(m);
    }
    for (int s = 0; s < std::ssize(holders); ++s) {
      const auto column_in = [&](int m) { return columns_[m][nodes_[m]->outgoing[s]]; };
      const int first = column_in(holders[s].front());
      if (std::ranges::count(holders[s], first, column_in) == std::ssize(holders[s])) {
        stage_.states.push_back(first);
        continue;
      }
      const int copy = stage_.states.emplace_back(new_column(false));
      for (const int m : holders[s]) {
        const std::string name = nodes_[m]->state_name(s) + "_state";
        use(stage_.blocks[m], copy, {name, true, 0, -kInfinity, kInfinity});
        add_equation(stage_.blocks[m], name, 0, copy, column_in(m));
      }
    }
  }

  // A constant that differs between visits is the right-hand side of a row that fixes a column.
  // Each scenario then has its own cost, and the scenarios still differ only by shifts.
  void add_constants() {
    const auto constant = [](const Node* node) {
      return node != nullptr ? node->model.constant : 0;
    };
    const auto varies = [&](const Node* node) {
      return constant(node) != constant(nodes_.front()) ||
             (node != nullptr && has_random_constant(*node));
    };
    if (std::ranges::none_of(nodes_, varies)) {
      stage_.constant = layer_.discount * layer_.mass * constant(nodes_.front());
      return;
    }
    const int column = new_column(false);
    for (int m = 0; m < std::ssize(nodes_); ++m) {
      if (nodes_[m] == nullptr) continue;
      Block& block = stage_.blocks[m];
      use(block, column, {"constant", true, layer_.discount, -kInfinity, kInfinity});
      const int row = add_equation(block, "constant", 0, column, kNone);
      block.rows.back().shift = constant(nodes_[m]);
      for (Block::Target& target : block.targets) {
        if (target.location.kind == Kind::kConstant) target.location = {Kind::kRhsShift, row};
      }
    }
  }

  // Where the members' right-hand sides differ, they become shifts from zero, which can be bunched.
  void prefer_shifts() {
    std::vector<const Block::Row*> firsts(stage_.rows, nullptr);
    std::vector<bool> differs(stage_.rows, false);
    for (const Block& block : stage_.blocks) {
      for (int i = 0; const Block::Row& row : block.rows) {
        if (firsts[i] == nullptr) firsts[i] = &row;
        if (row.lower != firsts[i]->lower || row.upper != firsts[i]->upper) differs[i] = true;
        ++i;
      }
    }
    for (Block& block : stage_.blocks) {
      std::vector<bool> moves = differs;
      for (const Block::Target& target : block.targets) {
        const auto [kind, row, column] = target.location;
        if (kind == Kind::kRowLower || kind == Kind::kRowUpper)
          moves[row - stage_.first_row] = false;
      }
      std::vector<double> sides(block.rows.size(), 0.0);
      for (std::size_t i = 0; i < block.rows.size(); ++i) {
        Block::Row& row = block.rows[i];
        const bool has_one_side =
            row.lower == row.upper || std::isfinite(row.lower) != std::isfinite(row.upper);
        if (!moves[i] || !has_one_side) continue;
        sides[i] = std::isfinite(row.lower) ? row.lower : row.upper;
        row.lower -= sides[i];
        row.upper -= sides[i];
        row.shift += sides[i];
      }
      for (Block::Target& target : block.targets) {
        if (target.location.kind == Kind::kRhsShift)
          target.offset = sides[target.location.row - stage_.first_row];
      }
    }
  }

  const Layer& layer_;
  StageBlocks stage_;
  // The continuous columns and the integer ones, which each member takes in order.
  std::array<std::vector<int>, 2> slots_;
  std::vector<const Node*> nodes_;         // Of each member; or null.
  std::vector<std::vector<int>> columns_;  // In the core, of each column of each member.
};

}  // namespace

StageBlocks first_blocks(const PolicyGraph& graph, const Layer& layer) {
  StageBuilder builder(layer, {});
  const Layer::Member& member = layer.members.front();
  if (member.node == Layer::kNoNode) {
    builder.add_no_node();
    return std::move(builder).finish();
  }
  Node node = graph.nodes[member.node];
  lp::Model& model = node.model;
  if (const int outcome = member.outcomes.front().index; outcome >= 0) {
    EditableCore numbers(model, node.locations);
    numbers.set(node.noise.values.column(outcome));
    numbers.copy_to(model);
    node.noise = {};
  }
  for (int s = 0; const int j : node.incoming) {
    const double state = graph.initial_state[s++];  // Outside the bounds, it makes them cross.
    model.column_lower[j] = std::max(model.column_lower[j], state);
    model.column_upper[j] = std::min(model.column_upper[j], state);
  }
  builder.add_node(node, std::vector(model.columns(), kNone));
  return std::move(builder).finish();
}

StageBlocks next_blocks(const PolicyGraph& graph, const Layer& layer, const StageBlocks& before,
                        bool follows_root) {
  StageBuilder builder(layer, before);
  for (const Layer::Member& member : layer.members) {
    if (member.node == Layer::kNoNode) {
      builder.add_no_node();
      continue;
    }
    // Where it can, an incoming column gives its entries to the column that holds its state.
    const Node& node = graph.nodes[member.node];
    const std::vector<bool> is_needed = find_needed_columns(node);
    std::vector<int> shared(node.model.columns(), kNone);
    for (int s = 0; const int j : node.incoming) {
      if (!follows_root && !is_needed[j]) shared[j] = before.states[s];
      ++s;
    }
    builder.add_node(node, std::move(shared));
    for (int s = 0; const int j : node.incoming) {
      if (follows_root) {
        builder.fix(j, graph.initial_state[s], kNone);
      } else if (is_needed[j]) {
        builder.fix(j, 0, before.states[s]);
      }
      ++s;
    }
  }
  return std::move(builder).finish();
}

}  // namespace lshaped::stochastic
