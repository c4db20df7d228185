#include "stochastic/src/nested/layout.h"

#include <algorithm>
#include <numeric>

#include "lshaped/base/internal/text/number.h"
#include "lshaped/lp/error.h"
#include "stochastic/src/nested/node_lp.h"
#include "stochastic/src/program/locations.h"
#include "stochastic/src/program/shape.h"

namespace lshaped::stochastic::nested {
namespace {

using Kind = Location::Kind;

constexpr double kMostBytes = 8e9;
constexpr double kMostScenarios = 1e10;
constexpr int kMostStages = 5000;  // Each takes over a kilobyte of the stack.
// More groups mean fewer passes, but larger LPs. The root is solved only once in a pass.
constexpr int kRootGroups = 128;
constexpr int kInnerGroups = 16;
constexpr int kLeafGroups = 4;

// An outcome that cannot happen has no costs after it, so its future is not that of its siblings.
bool has_independent_stages(const Program& program) {
  const auto is_plain = [&](const Factor& factor) {
    const auto is_later = [&](const lp::Entry& entry) {
      return program.stage_of(program.locations[entry.index]) > factor.stage;
    };
    return factor.stage + 1 == program.stages() ||
           (std::ranges::none_of(factor.outcomes.values.entries, is_later) &&
            std::ranges::count(factor.outcomes.probabilities, 0.0) == 0);
  };
  return program.tree.parents.empty() && std::ranges::all_of(program.factors, is_plain);
}

Tree tree_of(const Program& program, bool is_independent) {
  if (program.stages() > kMostStages) {
    throw Error("nested decomposition takes at most " + std::to_string(kMostStages) +
                " stages; use the extensive form");
  }
  if (!has_room(program)) {
    throw Error("the tree of " + text::format_number(program.scenarios(), 7) +
                " scenarios is too large for nested decomposition");
  }
  if (!program.tree.parents.empty()) return program.tree;
  if (!is_independent) return product_tree(program);
  Program upper = program;
  std::erase_if(upper.factors, [&](const Factor& f) { return f.stage + 1 == program.stages(); });
  return product_tree(upper);
}

std::vector<Node> link(const Tree& tree) {
  std::vector<Node> nodes(tree.parents.size());
  // What a node's costs are relative to: its probability or, if that is zero, its children's.
  std::vector<double> scales = tree.nodes.probabilities;
  for (int n = tree.nodes.size() - 1; n > 0; --n) {
    if (tree.nodes.probabilities[tree.parents[n]] == 0) scales[tree.parents[n]] += scales[n];
  }
  for (int n = 1; n < tree.nodes.size(); ++n) {
    const int parent = tree.parents[n];
    nodes[n].stage = nodes[parent].stage + 1;
    nodes[n].weight = scales[n] == 0 ? 0 : scales[n] / scales[parent];
    nodes[parent].children.push_back(n);
  }
  return nodes;
}

// For each stage, how many of its own and earlier columns a later stage uses: the terms of a cut.
std::vector<int> count_links(const Program& program) {
  std::vector<int> links(program.stages(), 0);
  for (int j = 0; const int last_use : last_uses(program)) {
    ++links[program.column_stages[j++]];
    --links[last_use];
  }
  std::partial_sum(links.begin(), links.end(), links.begin());
  return links;
}

// The last stage in which the signs of costs and bounds allow a negative cost, or else 0.
int last_stage_with_gains(const Program& program) {
  struct Signs {
    bool positive = false;
    bool negative = false;
  };
  const lp::Model& core = program.core;
  std::vector<Signs> costs(core.columns());
  std::vector<Signs> values(core.columns());
  const auto note = [&](Kind kind, int j, double value) {
    if (kind == Kind::kColumnLower) values[j].negative |= value < 0;
    if (kind == Kind::kColumnUpper) values[j].positive |= value > 0;
    if (kind != Kind::kCost) return;
    costs[j].positive |= value > 0;
    costs[j].negative |= value < 0;
  };
  for_each_outcomes(program, [&](std::span<const lp::Entry> numbers) {
    for (const auto [at, value] : numbers)
      note(program.locations[at].kind, program.locations[at].column, value);
  });
  int last = 0;
  for (int j = 0; j < core.columns(); ++j) {
    note(Kind::kCost, j, core.cost[j]);
    note(Kind::kColumnLower, j, core.column_lower[j]);
    note(Kind::kColumnUpper, j, core.column_upper[j]);
    if ((costs[j].positive && values[j].negative) || (costs[j].negative && values[j].positive))
      last = std::max(last, program.column_stages[j]);
  }
  return last;
}

// Where a value is in a list that ascends up to `split`, and again from there; or −1.
int find_in_runs(std::span<const int> list, int split, int value) {
  for (const std::span<const int> run : {list.first(split), list.subspan(split)}) {
    const auto found = std::ranges::lower_bound(run, value);
    if (found != run.end() && *found == value) return static_cast<int>(&*found - list.data());
  }
  return -1;
}

std::vector<Stage> shape_stages(const Program& program) {
  const int last = program.stages() - 1;
  const std::vector<int> uses = last_uses(program);
  const int last_with_gains = last_stage_with_gains(program);
  const std::vector<int> remembered = in_stages(program.column_stages, 0, last - 1);
  std::vector<Stage> stages(last);
  for (int i = 0; i < program.core.rows(); ++i) {
    if (program.row_stages[i] < last) stages[program.row_stages[i]].rows.push_back(i);
  }
  for (int place = 0; place < std::ssize(remembered); ++place)
    stages[program.column_stages[remembered[place]]].places.push_back(place);
  for (Stage& stage : stages) stage.own = static_cast<int>(stage.places.size());
  for (int place = 0; const int j : remembered) {
    for (int t = program.column_stages[j] + 1; t <= std::min(uses[j], last - 1); ++t)
      stages[t].places.push_back(place);
    ++place;
  }
  for (int t = 0; Stage & stage : stages) {
    stage.future_is_nonnegative = last_with_gains <= t++;
    for (const int place : stage.places) stage.columns.push_back(remembered[place]);
  }
  return stages;
}

// As the extensive form has it: over the leaves if it is random.
double expected_constant(const Program& program) {
  const auto random = std::ranges::find(program.locations, Kind::kConstant, &Location::kind);
  if (random == program.locations.end()) return program.core.constant;
  const auto change = [&](const Outcomes& outcomes, int k) {
    const auto values = outcomes.values.column(k);
    const auto set =
        std::ranges::find(values, random - program.locations.begin(), &lp::Entry::index);
    return set == values.end() ? 0 : set->value - program.core.constant;
  };
  double mass = program.tree.parents.empty() ? 1 : 0;
  double sum = 0;
  for (const auto& [stage, outcomes] : program.factors) {
    const double total = total_probability(outcomes);
    sum *= total;
    for (int k = 0; k < outcomes.size(); ++k)
      sum += mass * outcomes.probabilities[k] * change(outcomes, k);
    mass *= total;
  }
  const std::vector<Node> nodes = link(program.tree);
  for (int n = 0; n < std::ssize(nodes); ++n) {
    if (!nodes[n].children.empty()) continue;
    mass += program.tree.nodes.probabilities[n];
    sum += program.tree.nodes.probabilities[n] * change(program.tree.nodes, n);
  }
  return mass * program.core.constant + sum;
}

// The last stage as a second stage, of only the factors that it reveals.
Program last_stage(const Program& program) {
  const int last = program.stages() - 1;
  Program merged = in_two_stages(program, last);
  for (const Factor& factor : program.factors) {
    if (factor.stage == last) merged.factors.push_back({1, factor.outcomes});
  }
  return merged;
}

// All the leaves as one source, so that those of different parents share bases. Siblings are
// consecutive, in the order of their parents, and otherwise stay as arrange() orders them.
TwoStage list_leaves(const Program& program, const Tree& tree, const std::vector<Node>& nodes) {
  Outcomes list;  // Each leaf carries its number through arrange() in place of a probability.
  for (int n = 0; n < tree.nodes.size(); ++n) {
    if (nodes[n].children.empty()) list.add(n, tree.nodes.values.column(n));
  }
  Program merged = last_stage(program);
  merged.factors = {{1, std::move(list)}};
  TwoStage problem = arrange(merged);

  const Source mixed = std::move(problem.sources.front());
  const auto leaf = [&](int k) { return static_cast<int>(mixed.probabilities[k]); };
  std::vector<int> order(mixed.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](int k) { return tree.parents[leaf(k)]; });

  Source& source = problem.sources.front() = {.width = mixed.width, .edits = mixed.edits};
  for (int variant = -1; const int k : order) {
    if (mixed.variants[k] != variant) {
      variant = mixed.variants[k];
      std::ranges::copy(mixed.edits_of(variant), std::back_inserter(source.edit_values));
      source.variant_ends.push_back(0);
    }
    source.probabilities.push_back(nodes[leaf(k)].weight);
    std::ranges::copy(mixed.coordinates_of(k), std::back_inserter(source.coordinates));
    source.variants.push_back(static_cast<int>(source.variant_ends.size()) - 1);
    source.variant_ends.back() = source.size();
  }
  problem.families = std::ssize(source.variant_ends);
  return problem;
}

}  // namespace

int Stage::position(int place) const { return find_in_runs(places, own, place); }

bool has_room(const Program& program) {
  const std::vector<double> counts = count_nodes(program);
  const int last = program.stages() - 1;
  double bytes = has_independent_stages(program) ? 0 : 200 * counts[last];
  std::vector<double> variables(program.stages(), 0.0);
  for (const int stage : program.row_stages) ++variables[stage];
  for (const int stage : program.column_stages) ++variables[stage];
  const std::vector<int> links = count_links(program);
  for (int stage = 0; stage < last; ++stage) {
    const double most_groups = stage + 1 == last ? kLeafGroups : kInnerGroups;
    const auto groups = static_cast<int>(std::min(most_groups, counts[stage + 1] / counts[stage]));
    const double node = 1000 + variables[stage] + usual_cuts(groups) * (150 + 16.0 * links[stage]);
    const double simplex = 1e4 + 600 * variables[stage];
    bytes += counts[stage] * node + std::min<double>(counts[stage], kMostLanes) * simplex;
  }
  return bytes <= kMostBytes && counts[last] <= kMostScenarios;
}

Layout::Layout(const Program& original, int groups)
    : program(original),
      is_independent(has_independent_stages(program)),
      tree(tree_of(program, is_independent)),
      nodes(link(tree)),
      stages(shape_stages(program)),
      constant(expected_constant(program)),
      leaves(is_independent ? arrange(last_stage(program)) : list_leaves(program, tree, nodes)) {
  int listed = 0;
  for (int n = 0; n < std::ssize(nodes); ++n) {
    Node& node = nodes[n];
    const bool is_low = is_above_leaves(n);
    const std::int64_t size =
        is_low && is_independent ? leaves.scenarios : std::ssize(node.children);
    const int usual = n == 0 ? kRootGroups : is_low ? kLeafGroups : kInnerGroups;
    node.groups = static_cast<int>(std::min<std::int64_t>(size, groups > 0 ? groups : usual));
    if (!is_low) continue;
    if (is_independent) {
      if (pieces.empty()) pieces = partition(leaves, node.groups);
      continue;
    }
    node.first_piece = static_cast<int>(pieces.size());
    const auto edge = [&](int group) {
      return listed + static_cast<int>(group * size / node.groups);
    };
    for (int group = 0; group < node.groups; ++group)
      pieces.push_back({{edge(group), edge(group + 1)}});
    listed += static_cast<int>(size);
  }
}

lp::Model Layout::model(int node, EditableCore& core) const {
  const Stage& stage = stages[nodes[node].stage];
  core.set(tree.nodes.values.column(node));
  const double weight = shape(node).has_costs ? 1 : 0;
  lp::Model result;
  for (int k = 0; k < std::ssize(stage.columns); ++k) {
    const int j = stage.columns[k];
    k < stage.own
        ? result.add_column(weight * core.cost(j), core.column_lower(j), core.column_upper(j))
        : result.add_column(0, 0, 0);
  }
  lp::SparseMatrix by_rows{.rows = result.columns()};
  for (const int i : stage.rows) {
    result.add_row(core.row_lower(i), core.row_upper(i));
    for (const auto [j, value] : core.row(i)) {
      if (value != 0) by_rows.entries.push_back({find_in_runs(stage.columns, stage.own, j), value});
    }
    by_rows.close_column();
  }
  result.matrix = by_rows.transposed();
  return result;
}

void Layout::edit(decomposition::Master& master, int from, int to, EditableCore& core) const {
  lp::Simplex& lp = master.simplex();
  const Stage& stage = stages[nodes[to].stage];
  const auto row = [&](int i) {
    return static_cast<int>(std::ranges::lower_bound(stage.rows, i) - stage.rows.begin());
  };
  const auto column = [&](int j) { return find_in_runs(stage.columns, stage.own, j); };
  const auto copy = [&](const lp::Entry& number) {
    const Location& location = program.locations[number.index];
    if (program.stage_of(location) != nodes[to].stage) return;
    const int i = location.row;
    const int j = location.column;
    switch (location.kind) {
      case Kind::kRhsShift:
      case Kind::kRowLower:
      case Kind::kRowUpper:
        return lp.set_row_bounds(row(i), core.row_lower(i), core.row_upper(i));
      case Kind::kColumnLower:
      case Kind::kColumnUpper:
        return lp.set_column_bounds(column(j), core.column_lower(j), core.column_upper(j));
      case Kind::kCost:
        return master.set_cost(column(j), shape(to).has_costs ? core.cost(j) : 0);
      case Kind::kCoefficient:
        return lp.set_coefficient(row(i), column(j), core.value(number.index));
      case Kind::kConstant:
        return;
    }
  };
  core.set(tree.nodes.values.column(to));
  std::ranges::for_each(tree.nodes.values.column(from), copy);  // These may return to the core's.
  std::ranges::for_each(tree.nodes.values.column(to), copy);
}

}  // namespace lshaped::stochastic::nested
