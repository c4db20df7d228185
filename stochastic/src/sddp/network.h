#pragma once

#include <span>
#include <utility>
#include <vector>

#include "lshaped/base/internal/run.h"
#include "lshaped/lp/internal/huge_bounds.h"
#include "lshaped/lp/internal/units.h"
#include "lshaped/stochastic/analysis.h"
#include "lshaped/stochastic/policy_graph.h"

namespace lshaped::stochastic::sddp {

// A node as SDDP takes it. An outcome is given by its *numbers*: a value for each location.
struct Node {
  // A variable with random bounds. The others are places in the numbers, or −1.
  struct Limit {
    int variable = 0;
    int lower = -1;
    int upper = -1;
    int shift = -1;
  };

  [[nodiscard]] int outcomes() const { return static_cast<int>(probabilities.size()); }
  [[nodiscard]] int states() const { return static_cast<int>(outgoing.size()); }
  [[nodiscard]] std::span<const double> numbers_of(int outcome) const {
    return std::span(numbers).subspan(outcome * locations.size(), locations.size());
  }
  // Of any noise, in the user's units.
  [[nodiscard]] std::vector<double> numbers_of(std::span<const lp::Entry> noise) const;
  [[nodiscard]] std::pair<double, double> bounds(const Limit& limit,
                                                 std::span<const double> values) const;
  [[nodiscard]] double constant(std::span<const double> values) const {
    return random_constant < 0 ? fixed_constant : values[random_constant];
  }
  // Without the constant.
  [[nodiscard]] lp::Model model_at(std::span<const double> values, lp::Deferral deferral) const;

  // Its last columns are the incoming states, at zero. Their bounds, where those could matter, are
  // its last rows. It has an entry wherever one is random, and no constant or integer column.
  lp::Model model;
  lp::SparseMatrix by_rows;                        // Of its own columns only.
  int own = 0;                                     // The columns before the incoming ones.
  std::vector<int> inputs;                         // 0, 1, ...: one for each of those.
  std::vector<std::pair<double, double>> implied;  // For each, the bounds that have no row.
  std::vector<int> outgoing;
  std::vector<int> state_of;  // For each column, the outgoing state that it is; or −1.
  std::vector<int> integers;
  std::vector<lp::Deferral> tiers;
  double least_cost = 1;  // In magnitude, but not zero.

  std::vector<Location> locations;
  std::vector<Limit> limits;
  std::vector<int> edits;  // The places of random costs and coefficients.
  int random_constant = -1;
  double fixed_constant = 0;
  // Whether every outcome has the same dual feasible bases. With the second, it has the same rays.
  bool has_fixed_duals = true;
  bool has_fixed_rays = true;

  // The possible outcomes, with neighbours alike.
  std::vector<double> probabilities;
  std::vector<double> numbers;
  std::vector<int> originals;  // Their places in the user's list, or −1 if that is empty.
  double mass = 1;             // Their total probability.

  std::vector<PolicyGraph::Arc> successors;  // The possible ones, ascending.
  std::vector<int> predecessors;
  int branches = 0;     // The outcomes of all its successors.
  double discount = 0;  // Their total probability.

  // The way back to the user's node.
  std::vector<int> positions;  // Of its columns here.
  int given_rows = 0;
  lp::Units units;  // By its variables.
  std::vector<double> incoming_units;
  std::vector<double> outgoing_units;
  std::vector<double> factors;  // What its numbers are multiplied by.
  std::vector<double> base;     // The numbers of its model.
};

// A valid policy graph as a minimisation in good units. A state has one unit all along an arc.
struct Network {
  // A graph that is made of a prepared program keeps its units.
  Network(const PolicyGraph& graph, const Risk& measure, bool fits_units);

  // The last node has no LP. It hands the initial state to the first ones.
  [[nodiscard]] int root() const { return static_cast<int>(nodes.size()) - 1; }
  [[nodiscard]] bool is_risk_neutral() const { return risk.risk_weight == 0 || risk.cvar == 0; }

  std::vector<Node> nodes;
  std::vector<double> initial_state;
  std::vector<int> backwards;  // As in Reach.
  bool has_cycle = false;
  Risk risk;
  double objective_unit = 1;
  lp::HugeBounds huge_bounds;
};

// Units for each node's variables, and one for the objective.
std::vector<lp::Units> fitted_units(const PolicyGraph& graph);

// Puts a node's outcomes in an order in which each is near to the last.
void order_outcomes(Node& node);

}  // namespace lshaped::stochastic::sddp
