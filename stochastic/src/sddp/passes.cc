#include "stochastic/src/sddp/passes.h"

#include <algorithm>
#include <cmath>
#include <map>

#include "stochastic/src/sddp/branches.h"

namespace lshaped::stochastic::sddp {
namespace {

// The share of a future's present error that a backward solve may leave.
constexpr double kInexact = 0.01;
constexpr double kErrorMemory = 0.8;

class Lane {
 public:
  explicit Lane(const Setting& setting)
      : setting_(setting), network_(setting.network), solvers_(setting) {}

  // Where a step is infeasible, the one before it gets a feasibility cut, and tries again.
  void follow(const Path& path, std::span<const double> start) {
    std::vector<std::vector<double>> states = {{start.begin(), start.end()}};
    std::vector<double> costs = {0};
    for (std::size_t retreats = 0; states.size() <= path.size() && goes_on();) {
      const std::size_t t = states.size() - 1;
      StageSolver& solver = solvers_[path[t].node];
      const Status status = solver.solve(states.back(), path[t].numbers(network_));
      if (status == Status::kOptimal) {
        costs.push_back(costs.back() + path[t].weight * solver.cost());
        states.push_back(solver.outgoing_state());
        continue;
      }
      if (status != Status::kInfeasible) return fail(status);
      update_.cost = kInfinity;
      if (t == 0 || ++retreats > 2 * path.size()) break;
      step_back(path[t - 1].node, states.back());
      states.pop_back();
      costs.pop_back();
    }
    update_.cost += costs.back();
    for (std::size_t t = states.size() - 1; t > 0 && goes_on(); --t)
      step_back(path[t - 1].node, states[t]);
  }

  // What the policy costs after a node. Its solvers never see this lane's new cuts.
  double follow_all(int n, const std::vector<double>& state, StageSolvers& policy) {
    const Node& node = network_.nodes[n];
    std::vector<Branch> branches;
    bool is_feasible = true;
    for (const auto [head, probability] : node.successors) {
      const Node& next = network_.nodes[head];
      for (int k = 0; k < next.outcomes() && goes_on(); ++k) {
        StageSolver& solver = policy[head];
        const Status status = solver.solve(state, next.numbers_of(k));
        double cost = kInfinity;
        if (status == Status::kOptimal) {
          cost = solver.cost();
          cost += follow_all(head, solver.outgoing_state(), policy);
        } else if (status != Status::kInfeasible) {
          fail(status);
        }
        is_feasible &= cost < kInfinity;
        branches.push_back({probability * next.probabilities[k], 0, cost});
      }
    }
    weigh_by_risk(branches, network_.risk);
    const double cost = is_feasible && goes_on() ? weighted_value(branches) : kInfinity;
    if (n != network_.root() && node.branches > 0 && goes_on() && is_news(cost, estimate(n, state)))
      step_back(n, state, /*is_exact=*/true);
    return cost;
  }

  double evaluate_root() {
    const int root = network_.root();
    if (!solve_successors(root, network_.initial_state, /*is_exact=*/true))
      return update_.status == Status::kOptimal ? kInfinity : -kInfinity;
    return weighted_value(branches_of(root, 1));
  }

  Update finish() && {
    for (const int n : solvers_.used()) {
      if (solvers_.at(n).counts().scenarios > 0)
        update_.bases.push_back({n, solvers_.at(n).close()});
    }
    update_.counts = solvers_.counts();
    setting_.run.count_pivots(update_.counts.pivots);
    return std::move(update_);
  }

  Update& update() { return update_; }

 private:
  // A cut on each outcome of a successor.
  struct Supports {
    std::vector<double> values;
    std::vector<double> slopes;
  };

  bool goes_on() {
    if (update_.status == Status::kOptimal && setting_.run.has_expired()) fail(Status::kLimit);
    return update_.status == Status::kOptimal;
  }
  void fail(Status status) { update_.status = status; }

  static bool is_news(double value, double known) {
    return value - known > kLeastGap * std::max(1.0, std::abs(known));
  }

  double estimate(int n, std::span<const double> state) {
    const CutView& cuts = solvers_.at(n).cuts();
    double sum = 0;
    for (int group = 0; group < cuts.groups(); ++group) sum += cuts.highest(group, state).value;
    return sum;
  }

  // The cuts serve every node that has no other successors, as a Markov state's siblings do.
  void step_back(int n, const std::vector<double>& state, bool is_exact = false) {
    const std::vector<PolicyGraph::Arc>& arcs = network_.nodes[n].successors;
    if (arcs.empty() || !solve_successors(n, state, is_exact)) return;
    for (const PolicyGraph::Arc& arc : arcs) {
      for (const int other : network_.nodes[arc.node].predecessors) {
        const std::vector<PolicyGraph::Arc>& own = network_.nodes[other].successors;
        if (own.front().node == arc.node &&
            std::ranges::includes(arcs, own, {}, &PolicyGraph::Arc::node, &PolicyGraph::Arc::node))
          add_optimality_cuts(other, state);
      }
    }
  }

  // Returns whether all are feasible. One that is not gives its predecessors its deepest cut.
  bool solve_successors(int n, const std::vector<double>& state, bool is_exact) {
    bool is_feasible = true;
    supports_.clear();
    const double allowed = is_exact ? 0 : kInexact * setting_.approximation.futures[n].error;
    for (const auto [head, probability] : network_.nodes[n].successors) {
      const Node& next = network_.nodes[head];
      StageSolver& solver = solvers_[head];
      auto& [values, slopes] = supports_[head];
      values.reserve(next.outcomes());
      slopes.reserve(next.outcomes() * state.size());
      std::optional<Cut> deepest;
      for (int k = 0; k < next.outcomes(); ++k) {
        if (k % kOutcomesPerCheck == 0 && !goes_on()) return false;
        const Status status = solver.solve(state, next.numbers_of(k), allowed);
        if (status == Status::kOptimal) {
          values.push_back(solver.value());
          slopes.insert(slopes.end(), solver.slope().begin(), solver.slope().end());
        } else if (status != Status::kInfeasible) {
          fail(status);
          return false;
        } else if (!deepest || solver.value() > value_at(*deepest, state)) {
          deepest = {Cut::kFeasibility, solver.value() - lp::dot(solver.slope(), state),
                     lp::nonzeros(solver.slope())};
        }
      }
      if (!deepest) continue;
      is_feasible = false;
      for (const int other : next.predecessors) {
        if (value_at(*deepest, state) >
            solvers_.at(other).cuts().highest(Cut::kFeasibility, state).value * (1 + kRounding))
          add({other, state, {*deepest}});
      }
    }
    return is_feasible;
  }

  std::vector<Branch> branches_of(int n, int groups) {
    const Node& node = network_.nodes[n];
    std::vector<Branch> branches;
    branches.reserve(node.branches);
    for (const auto [head, probability] : node.successors) {
      const auto& [values, slopes] = supports_[head];
      const std::size_t width = node.outgoing.size();
      for (std::size_t k = 0; k < values.size(); ++k) {
        branches.push_back({probability * network_.nodes[head].probabilities[k],
                            group_of(static_cast<int>(branches.size()), node, groups), values[k],
                            std::span(slopes).subspan(k * width, width)});
      }
    }
    weigh_by_risk(branches, network_.risk);
    return branches;
  }

  void add_optimality_cuts(int n, const std::vector<double>& state) {
    const CutView& known = solvers_.at(n).cuts();
    Update::Cuts found{n, state};
    for (Cut& cut : sum_cuts(branches_of(n, known.groups()), known.groups(), state)) {
      const double value = value_at(cut, state);
      const double before = known.highest(cut.group, state).value;
      if (!is_news(value, before)) continue;
      found.rise += value - before;
      found.cuts.push_back(std::move(cut));
    }
    add(std::move(found));
  }

  void add(Update::Cuts found) {
    for (const Cut& cut : found.cuts) solvers_.at(found.node).cuts().add(cut);
    update_.cuts.push_back(std::move(found));
  }

  static constexpr int kOutcomesPerCheck = 256;

  const Setting& setting_;
  const Network& network_;
  StageSolvers solvers_;
  std::map<int, Supports> supports_;  // By node, from the last solve_successors().
  Update update_;
};

}  // namespace

Update follow_path(const Setting& setting, const Path& path, std::span<const double> state) {
  Lane lane(setting);
  lane.follow(path, state);
  return std::move(lane).finish();
}

Update follow_tree(const Setting& setting) {
  Setting exact = setting;  // Beside a steep cut, the kernel leaves less of a gap.
  exact.bunches = false;
  Lane lane(exact);
  const Setting checked = for_proof(setting);
  StageSolvers policy(checked);
  lane.update().cost =
      lane.follow_all(setting.network.root(), setting.network.initial_state, policy);
  Update update = std::move(lane).finish();
  update.counts += policy.counts();
  return update;
}

Update evaluate_root(const Setting& setting) {
  Lane lane(setting);
  lane.update().cost = lane.evaluate_root();
  return std::move(lane).finish();
}

void apply(std::span<const Update> updates, bool selects, const Run& run,
           Approximation& approximation) {
  constexpr std::size_t kShares = 16;  // Of the nodes, for threads.
  constexpr int kCutsPerCheck = 1024;
  std::size_t size = 0;
  for (const Update& update : updates) size += update.cuts.size();
  const std::size_t shares = std::clamp<std::size_t>(size / kShares, 1, kShares);
  run.for_each(shares, [&](std::size_t share) {
    int count = 0;
    for (const Update& update : updates) {
      for (const auto& [n, state, cuts, rise] : update.cuts) {
        if (n % shares != share) continue;
        if (++count % kCutsPerCheck == 0 && run.has_expired()) return;
        Future& future = approximation.futures[n];
        for (const Cut& cut : cuts) future.add(cut, selects ? &state : nullptr);
        future.error = kErrorMemory * future.error + (1 - kErrorMemory) * rise;
      }
    }
  });
  for (const Update& update : updates) {
    for (const auto& [n, start] : update.bases) approximation.futures[n].start = start;
  }
}

}  // namespace lshaped::stochastic::sddp
