#include <algorithm>
#include <cmath>

#include "lshaped/decomposition/internal/subproblem.h"
#include "lshaped/lp/internal/kkt.h"
#include "lshaped/lp/internal/matrix_edits.h"
#include "lshaped/lp/internal/solve.h"
#include "stochastic/src/sddp/first_cuts.h"

// A cycle has no last node to start from. But take each node's decisions, summed over all its
// visits with their discounts. They meet one LP, whose duals give each node an affine function of
// its incoming state that no step of the recursion lowers. These are below the true values if
// they are also bounded above, since nothing then is left of them after infinitely many discounts.
namespace lshaped::stochastic::sddp {
namespace {

// That LP. Its rows start with one for each incoming state of each node. Then each representative
// of a node has a block, whose incoming columns are tied to that node's common ones.
struct Flows {
  struct Block {
    int node = 0;
    double probability = 0;
    double constant = 0;
    int first_row = 0;
    int first_column = 0;
    lp::Model model;
  };

  Flows(const Network& network, lp::Deferral deferral) : links(network.nodes.size()) {
    for (const int n : network.backwards) {
      links[n] = model.rows();
      for (std::size_t s = 0; s < network.nodes[n].inputs.size(); ++s)
        model.add_column(0, -kInfinity, kInfinity, {{{model.add_row(0, 0), 1}}});
    }
    for (const int n : network.backwards) {
      const Node& node = network.nodes[n];
      for (const auto& [probability, numbers] : representatives(node, 0, node.outcomes())) {
        blocks.push_back({n, probability, node.constant(numbers), model.rows(), model.columns(),
                          node.model_at(numbers, deferral)});
        add(blocks.back(), node);
      }
    }
    lp::add_entries(model.matrix, ties);
    for (const double side : {-1, 1}) keep_slopes_level(network, side);
  }

  // A function may not rise towards a side on which its state has no bound.
  void keep_slopes_level(const Network& network, double side) {
    std::vector<bool> is_open(model.rows(), false);  // By the rows of the states.
    for (bool has_changed = true; std::exchange(has_changed, false);) {
      for (const Block& block : blocks) {
        const Node& node = network.nodes[block.node];
        for (int s = 0; s < node.states(); ++s) {
          const int j = node.outgoing[s];
          const double bound = (side < 0 ? block.model.column_lower : block.model.column_upper)[j];
          if (!(j < node.own ? std::isinf(bound) : is_open[links[block.node] + j - node.own]))
            continue;
          for (const PolicyGraph::Arc& arc : node.successors) {
            const int row = links[arc.node] + s;
            if (is_open[row]) continue;
            is_open[row] = has_changed = true;
            model.add_column(0, 0, kInfinity, {{{row, side}}});
          }
        }
      }
    }
  }

  void add(const Block& block, const Node& node) {
    const lp::Model& own = block.model;
    for (int i = 0; i < own.rows(); ++i) model.add_row(own.row_lower[i], own.row_upper[i]);
    for (int j = 0; j < own.columns(); ++j) {
      std::vector<lp::Entry> entries;
      for (const auto [i, value] : own.matrix.column(j))
        entries.push_back({block.first_row + i, value});
      for (const auto [head, probability] : node.successors) {
        if (node.state_of[j] >= 0)
          entries.push_back({links[head] + node.state_of[j], -probability * block.probability});
      }
      if (j < node.own) {
        model.add_column(block.probability * own.cost[j], own.column_lower[j], own.column_upper[j],
                         entries);
        continue;
      }
      entries.push_back({model.add_row(0, 0), 1});
      ties.push_back({entries.back().index, links[block.node] + j - node.own, -1});
      model.add_column(block.probability * own.cost[j], -kInfinity, kInfinity, entries);
    }
  }

  lp::Model model;
  std::vector<int> links;  // Each node's first such row, and its first common column.
  std::vector<Block> blocks;
  std::vector<lp::Triplet> ties;
};

// Solves v = own + the discounted sum of v over each node's successors.
lp::Solution accumulate(const Network& network, std::span<const double> own,
                        const lp::Options& kernel, const Run& run) {
  lp::Model model;
  for (int n = 0; n < network.root(); ++n) model.add_row(own[n], own[n]);
  std::vector<bool> is_reached(network.root(), false);
  for (const int n : network.backwards) is_reached[n] = true;
  lp::SparseMatrix by_rows{.rows = network.root()};
  for (int n = 0; n < network.root(); ++n) {
    model.add_column(0, -kInfinity, kInfinity);
    double diagonal = 1;
    for (const auto [head, probability] : network.nodes[n].successors) {
      const double weight = is_reached[n] ? network.nodes[n].mass * probability : 0;
      if (head == n) diagonal -= weight;
      if (head != n) by_rows.entries.push_back({head, -weight});
    }
    by_rows.add_column({{{n, diagonal}}});
  }
  model.matrix = by_rows.transposed();
  return lp::solve(model, kernel, run.inner());
}

}  // namespace

Status bound_cycles(const Network& network, lp::Deferral deferral, const lp::Options& kernel,
                    const Run& run, Approximation& approximation) {
  // Any dual feasible point will do, so the bounds can be zero, which is always feasible.
  const Flows flows(network, deferral);
  const lp::Solution found =
      lp::solve(decomposition::recession_cone(flows.model), kernel, run.inner());
  if (found.status != Status::kOptimal)
    return found.status == Status::kInfeasible ? Status::kNumericalFailure : found.status;

  std::vector<double> own(network.root(), 0.0);
  for (const Flows::Block& block : flows.blocks) {
    const auto columns = std::span(found.reduced_costs).subspan(block.first_column);
    const auto rows = std::span(found.duals).subspan(block.first_row);
    std::vector<double> rates(columns.begin(), columns.begin() + block.model.columns());
    rates.insert(rates.end(), rows.begin(), rows.begin() + block.model.rows());
    own[block.node] +=
        block.probability * block.constant + decomposition::dual_objective(rates, block.model);
  }
  const lp::Solution visits = accumulate(network, std::vector(own.size(), 1.0), kernel, run);
  if (is_answer(visits.status) &&
      (visits.status != Status::kOptimal || std::ranges::min(visits.values) <= 0))
    throw Error("the probabilities of the outcomes total so much that a cycle has no discount");
  const lp::Solution constants = accumulate(network, own, kernel, run);
  if (constants.status != Status::kOptimal)
    return constants.status == Status::kLimit ? Status::kLimit : Status::kNumericalFailure;

  for (const int n : network.backwards) {
    const Node& node = network.nodes[n];
    if (node.branches == 0) continue;
    std::vector<double> slope(node.states(), 0.0);
    double constant = 0;
    for (const auto [head, probability] : node.successors) {
      constant += probability * constants.values[head];
      for (int s = 0; s < node.states(); ++s)
        slope[s] += probability * found.duals[flows.links[head] + s];
    }
    approximation.futures[n].add({0, constant, lp::nonzeros(slope)});
  }
  return Status::kOptimal;
}

}  // namespace lshaped::stochastic::sddp
