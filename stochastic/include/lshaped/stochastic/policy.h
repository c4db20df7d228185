#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "lshaped/stochastic/analysis.h"
#include "lshaped/stochastic/policy_graph.h"

// Stochastic dual dynamic programming (Pereira and Pinto 1991). Numbers are in the graph's own
// sense and units, and each function throws an Error if an argument does not fit the graph.
namespace lshaped::stochastic {

struct Training {
  // It stops once the bound has risen by less than this share over the last half of the paths, or
  // is that near to their cost. 0 takes Options::gap, but at least 10⁻³ if the run has no limit.
  double gap = 0;
  int simulations = 1000;  // The paths behind the estimate. 0 skips it.
  std::uint64_t seed = 1;
};

// What a policy does at a node.
struct Decision {
  Status status = Status::kOptimal;  // With any other, only `node`, `outcome` and `weight` are set.
  int node = 0;
  int outcome = -1;            // Of the node's noise, if it was drawn.
  double weight = 1;           // The discount so far, in a simulation.
  double cost = 0;             // The node's own objective.
  double future_cost = 0;      // What the cuts say of the outgoing state.
  std::vector<double> state;   // Outgoing.
  std::vector<double> values;  // By the node's columns, as are the next.
  // That of an incoming column is what one more unit of its state is worth, future included.
  std::vector<double> reduced_costs;
  std::vector<double> duals;  // By the node's rows.
};

// A bound on the objective of all that follows a node, and its rate of change with each outgoing
// state: the water values. It is the worst infinity where the state is known to be infeasible.
struct FutureCost {
  double value = 0;
  std::vector<double> slope;
};

struct Simulation {
  // kOptimal if every path was followed, to its end or to a node with no feasible decision. With
  // kLimit, the rest describes those that were.
  Status status = Status::kOptimal;
  Interval objective;  // The mean is the worst infinity if some path was infeasible.
  ObjectiveDistribution distribution;  // Over the other paths, as is the next.
  double feasible_mean = 0;
  std::int64_t paths = 0;
  std::int64_t infeasible_paths = 0;
};

// Hears each path in turn, counting from 0, on the calling thread.
using PathListener = std::function<void(std::int64_t path, std::span<const Decision>)>;

// A graph, with cuts for the future of each node. One object serves one thread at a time.
class Policy {
 public:
  // It has no cuts yet. The risk measure is applied at each node, to what follows it.
  explicit Policy(PolicyGraph graph, const Risk& risk = {.risk_weight = 0});
  // With the cuts and the risk measure that save() wrote. Throws an Error if the file is damaged,
  // or is of another graph.
  static Policy load(PolicyGraph graph, const std::string& path);
  Policy(Policy&& other) noexcept;
  Policy& operator=(Policy&& other) noexcept;
  ~Policy();

  // Replaces the file at once, or not at all.
  void save(const std::string& path) const;

  // Goes on from the cuts that it has; an iteration is one path. `lower_bound`, or `upper_bound`
  // when maximising, is proven, also at a limit. The status is kOptimal only where the graph is
  // small enough to follow the policy through every path, and otherwise kEstimated. The solution is
  // that of the certain first node, if there is one. Integer columns are refused.
  Appraisal train(const Options& options = {}, const Training& training = {});

  // These need a policy that has been trained. Of the options they take the limits, the threads and
  // the kernel's.
  [[nodiscard]] Decision decide(int node, std::span<const double> incoming_state,
                                std::span<const lp::Entry> noise = {},
                                const Options& options = {}) const;
  [[nodiscard]] FutureCost future_cost(int node, std::span<const double> outgoing_state) const;
  // On so many drawn paths. Those of a cycle end at random, once the discount is below 1/100.
  Simulation simulate(int paths, std::uint64_t seed = 1, const Options& options = {},
                      const PathListener& listen = {}) const;
  // On given paths, each of which begins at the initial state and follows arcs of the graph.
  Simulation simulate(std::span<const PolicyGraph::Path> paths, const Options& options = {},
                      const PathListener& listen = {}) const;

  [[nodiscard]] const PolicyGraph& graph() const;
  [[nodiscard]] const Risk& risk() const;
  [[nodiscard]] double bound() const;  // The proven one.
  [[nodiscard]] std::int64_t cuts() const;

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace lshaped::stochastic
