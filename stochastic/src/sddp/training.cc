#include "stochastic/src/sddp/training.h"

#include <algorithm>

#include "lshaped/decomposition/internal/bounds.h"
#include "stochastic/src/checkpoint/checkpoint.h"
#include "stochastic/src/sddp/first_cuts.h"
#include "stochastic/src/sddp/rounds.h"
#include "stochastic/src/sddp/simulation.h"
#include "stochastic/src/sddp/stopping.h"

namespace lshaped::stochastic::sddp {
namespace {

constexpr double kGapWithoutLimit = 1e-3;
constexpr double kMostTreeNodes = 2e4;  // For following every path.
constexpr int kDeepestTree = 2500;      // What the stack of any thread has room for.
constexpr double kTrainingShare = 0.9;  // Of a time limit, if a simulation follows.
constexpr int kMostFailures = 20;       // In a row: of paths or bounds, or trees without a cut.
constexpr int kMostIdleTrees = 5000;    // In a row, that bring cuts but move no bound.

int depth_of(const Network& network) {
  std::vector<int> depths(network.nodes.size(), 1);
  for (const int n : network.backwards) {
    for (const PolicyGraph::Arc& arc : network.nodes[n].successors)
      depths[n] = std::max(depths[n], depths[arc.node] + 1);
  }
  return std::ranges::max(depths);
}

class Trainer {
 public:
  Trainer(const Task& task, Approximation& approximation)
      : task_(task),
        network_(task.network),
        approximation_(approximation),
        run_(task.training.simulations == 0
                 ? task.run
                 : task.run.for_at_most(kTrainingShare * task.run.time_left().time_limit)),
        rounds_(task, approximation),
        rules_(gap(), network_.is_risk_neutral()),
        tree_nodes_(depth_of(network_) <= kDeepestTree ? task.graph.tree_nodes() : kInfinity),
        bounds_{task.options.gap, approximation.bound()} {}

  Appraisal run() && {
    Status status = raise_bound();
    while (status == Status::kOptimal && !is_done()) {
      status = run_.stop() == Run::Stop::kNone ? advance() : Status::kLimit;
      if (task_.save) pace_.now_and_then([&] { task_.save(approximation_); });
    }
    if (task_.save) task_.save(approximation_);
    return finish(status);
  }

 private:
  [[nodiscard]] double gap() const {
    if (task_.training.gap > 0) return task_.training.gap;
    const Limits left = task_.run.all_left();
    const bool has_limit =
        left.time_limit < kInfinity || task_.run.iteration_limit() < Run::kNoLimit;
    return std::max(task_.options.gap, has_limit ? kLeastGap : kGapWithoutLimit);
  }

  [[nodiscard]] bool follows_tree() const { return tree_nodes_ <= kMostTreeNodes; }
  [[nodiscard]] Setting setting(const Run& run) const {
    return setting_of(network_, approximation_, task_.options, run);
  }
  // For a step that must be done even after a limit.
  [[nodiscard]] Run with_grace() const {
    return task_.run.has_expired() ? task_.run.overtime(kGraceSeconds) : task_.run;
  }

  bool is_done() {
    if (is_proven_) return true;
    const char* const reason = !follows_tree()  ? rules_.reason(approximation_)
                               : idleness_ >= 1 ? "rounding keeps the bounds from meeting"
                                                : nullptr;
    if (reason != nullptr) result_.reason = reason;
    return reason != nullptr;
  }

  Status advance() {
    const auto solves = static_cast<double>(result_.recourse_work.scenarios);
    const bool is_due =
        follows_tree() && (solves - solves_at_last_tree_ >= tree_nodes_ || bounds_.are_closed());
    is_due ? follow_all_paths() : follow_round();
    const bool has_failed =
        failures_ >= kMostFailures || (idleness_ >= 1 && bounds_.upper == kInfinity);
    return has_failed ? Status::kNumericalFailure : raise_bound();
  }

  void follow_round() {
    const auto count = static_cast<int>(std::min<std::int64_t>(size_of_round(approximation_.paths),
                                                               run_.all_left().iteration_limit));
    const std::vector<Update> updates = rounds_.follow(count, setting(run_));
    take(updates);
    for (const Update& update : updates) {
      if (update.status == Status::kLimit) continue;
      run_.count_iterations(1);
      ++approximation_.paths;
      failures_ = update.status == Status::kOptimal ? 0 : failures_ + 1;
      if (update.status == Status::kOptimal) rules_.add_path(update.cost);
    }
    if (failures_ > 0) run_.warn("a path ended early, at an LP that failed numerically");
  }

  // A policy that is proven optimal is left as it is.
  void follow_all_paths() {
    Update update = follow_tree(setting(run_));
    const bool has_moved = update.cost < bounds_.upper ||
                           bounds_.lower > std::exchange(bound_at_last_tree_, bounds_.lower);
    if (update.cost < bounds_.upper) {
      best_ = decide_first(for_proof(setting(with_grace())));
      bounds_.upper = update.cost;
    }
    is_proven_ = bounds_.are_closed() && update.cost - bounds_.lower <= bounds_.tolerance();
    if (is_proven_) update = {.counts = update.counts};
    take({&update, 1});
    solves_at_last_tree_ = static_cast<double>(result_.recourse_work.scenarios);
    idleness_ =
        has_moved ? 0 : idleness_ + 1.0 / (update.has_cuts() ? kMostIdleTrees : kMostFailures);
  }

  Status raise_bound() {
    const auto evaluate = [&] {
      Setting exact = setting(with_grace());
      exact.bunches &= !follows_tree();
      return evaluate_root(exact);
    };
    Update update = evaluate();
    if (update.status == Status::kLimit) update = evaluate();
    take({&update, 1});
    if (update.status == Status::kLimit) return Status::kLimit;
    root_failures_ = update.status == Status::kOptimal ? 0 : root_failures_ + 1;
    if (root_failures_ > 0)
      return root_failures_ < kMostFailures ? Status::kOptimal : Status::kNumericalFailure;
    if (update.cost == kInfinity) return Status::kInfeasible;
    bounds_.raise(update.cost);
    approximation_.history.push_back({approximation_.paths, bounds_.lower});
    bounds_.report(run_, static_cast<int>(approximation_.cuts()));
    return Status::kOptimal;
  }

  void take(std::span<const Update> updates) {
    rounds_.apply(updates);
    for (const Update& update : updates) {
      result_.recourse_work += update.counts;
      for (const Update::Cuts& some : update.cuts) {
        for (const Cut& cut : some.cuts)
          ++(cut.group == Cut::kFeasibility ? result_.feasibility_cuts : result_.optimality_cuts);
      }
    }
  }

  [[nodiscard]] Decision decide_first(const Setting& setting) const {
    const int n = task_.graph.certain_first_node();
    if (n < 0) return {};
    return decide(setting, n, network_.initial_state, network_.nodes[n].numbers_of(0));
  }

  Appraisal finish(Status status) {
    const decomposition::Result ending = bounds_.result(status);
    result_.status = ending.status;
    result_.lower_bound = ending.lower_bound;
    result_.upper_bound = result_.objective = ending.upper_bound;
    result_.recourse =
        task_.options.recourse == Recourse::kIndependent || result_.recourse_work.tests == 0
            ? Recourse::kIndependent
            : Recourse::kTrickle;
    for (const Future& future : approximation_.futures)
      result_.cut_groups = std::max(result_.cut_groups, future.groups());
    if (result_.status != Status::kOptimal && result_.status != Status::kLimit)
      return std::move(result_);

    if (bounds_.upper == kInfinity) best_ = decide_first(setting(with_grace()));
    result_.solution = std::move(best_.values);
    if (!bounds_.are_closed() && result_.status == Status::kOptimal)
      result_.status =
          rules_.is_never_feasible(approximation_) ? Status::kLimit : Status::kEstimated;
    if (task_.training.simulations > 0) estimate();
    return std::move(result_);
  }

  // The simulation's mean estimates the objective only if that is a mean.
  void estimate() {
    const Simulation simulation = summarize(
        simulate(setting(with_grace()), task_.training.simulations, task_.training.seed), 1);
    if (simulation.status != Status::kOptimal && result_.status == Status::kEstimated)
      result_.status = simulation.status;
    const Interval bound{result_.lower_bound, 0};
    const bool is_mean = network_.is_risk_neutral();
    result_.estimate = {.lower = bound,
                        .upper = simulation.objective,
                        .gap = is_mean ? simulation.objective - bound : Interval{kInfinity},
                        .samples = static_cast<int>(simulation.paths),
                        .fresh_scenarios = simulation.paths,
                        .infeasible_scenarios = simulation.infeasible_paths,
                        .feasible_mean = simulation.feasible_mean,
                        .replications = 1};
    if (is_mean && bounds_.upper == kInfinity) result_.objective = simulation.objective.mean;
  }

  const Task& task_;
  const Network& network_;
  Approximation& approximation_;
  Run run_;  // Of the training alone.
  Rounds rounds_;
  StoppingRules rules_;
  SavePace pace_;
  double tree_nodes_;
  double solves_at_last_tree_ = 0;
  double bound_at_last_tree_ = -kInfinity;
  double idleness_ = 0;  // At 1, the trees have stopped bringing the bounds together.
  int failures_ = 0;
  int root_failures_ = 0;
  bool is_proven_ = false;
  decomposition::Bounds bounds_;
  Decision best_;  // At the first node, of the policy that gave the upper bound.
  Appraisal result_;
};

PolicyGraph without_costs(PolicyGraph graph) {
  for (PolicyGraph::Node& node : graph.nodes) {
    std::ranges::fill(node.model.cost, 0.0);
    for (auto& [at, value] : node.noise.values.entries) {
      if (node.locations[at].kind == Location::Kind::kCost) value = 0;
    }
  }
  return graph;
}

// With a ray of descent, a graph is unbounded if it is feasible at all.
Appraisal judge_ray(const Task& task) {
  if (task.network.risk.risk_weight == 1 && !task.network.is_risk_neutral()) {
    throw Error(
        "some outcome is unbounded, which CVaR alone may or may not ignore; give the mean "
        "some weight, or bound the columns");
  }
  const PolicyGraph graph = without_costs(task.graph);
  const Network network(graph, {.risk_weight = 0}, /*fits_units=*/true);
  Approximation approximation;
  const Training training{.simulations = 0, .seed = task.training.seed};
  const Status status =
      train({graph, network, task.options, training, task.run.with_listener(nullptr)},
            approximation)
          .status;
  const bool is_feasible = status == Status::kOptimal || status == Status::kEstimated;
  Appraisal result{{decomposition::Bounds().result(is_feasible ? Status::kUnbounded : status)}};
  if (status == Status::kEstimated)
    result.reason = "there is a ray of descent, and the paths that were drawn are feasible";
  return result;
}

}  // namespace

Appraisal train(const Task& task, Approximation& approximation) {
  if (approximation.futures.empty()) {
    Approximation first(task.network, task.options.cuts);
    const Status status =
        add_first_cuts(task.network, lp::for_inner_lps(task.options.kernel), task.run, first);
    if (status == Status::kUnbounded) return judge_ray(task);
    if (status != Status::kOptimal) return {{{status}}};
    approximation = std::move(first);
  }
  return Trainer(task, approximation).run();
}

}  // namespace lshaped::stochastic::sddp
