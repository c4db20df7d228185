#include "stochastic/src/sddp/simulation.h"

#include <algorithm>
#include <cmath>

#include "stochastic/src/sampling/appraise.h"
#include "stochastic/src/sampling/draw.h"

namespace lshaped::stochastic::sddp {
namespace {

constexpr int kPathsPerLane = 64;  // Where warm starts make an LP cheap.
constexpr int kLanesPerWave = 64;
constexpr double kWaveBytes = 64e6;  // Of decisions that wait for the listener.
constexpr double kLeastWeight = 0.01;

struct Walk {
  Status status = Status::kLimit;
  double cost = 0;
  std::vector<Decision> decisions;
};

// Before the last node a ray is only a fault of the cuts, so any feasible decision will then do.
Walk walk(const Setting& setting, const Simulating& request, const Path& path,
          StageSolvers& solvers) {
  Walk result{Status::kOptimal};
  std::vector<double> state(request.state.begin(), request.state.end());
  for (const Step& step : path) {
    if (setting.run.has_expired()) return {};
    const Node& node = setting.network.nodes[step.node];
    StageSolver& solver = solvers[step.node];
    Status status = solver.solve(state, step.numbers(setting.network));
    if (!node.integers.empty() && (status == Status::kOptimal || status == Status::kUnbounded))
      status = solver.make_integral(request.gap);
    if (status == Status::kUnbounded && node.branches > 0) status = Status::kOptimal;
    if (!is_answer(status)) return {status};
    if (request.listen) {
      const int outcome = step.outcome < 0 ? -1 : node.originals[step.outcome];
      result.decisions.push_back({status, step.node, outcome, step.weight});
      if (status == Status::kOptimal) solver.describe(result.decisions.back());
    }
    if (status != Status::kOptimal) {
      result.cost = status == Status::kInfeasible ? kInfinity : -kInfinity;
      break;
    }
    result.cost += step.weight * solver.cost();
    state = solver.outgoing_state();
  }
  return result;
}

}  // namespace

Decision decide(const Setting& setting, int node, std::span<const double> state,
                std::span<const double> numbers) {
  StageSolver solver(setting, node);
  Decision decision{solver.solve(state, numbers), node};
  if (decision.status == Status::kOptimal) solver.describe(decision);
  return decision;
}

Simulated simulate(const Setting& setting, const Simulating& request) {
  const std::vector<Node>& nodes = setting.network.nodes;
  const auto has_integers = [](const Node& node) { return !node.integers.empty(); };
  std::int64_t per_lane = std::ranges::any_of(nodes, has_integers) ? 1 : kPathsPerLane;
  double lanes = kLanesPerWave;
  if (request.listen && request.paths > 0) {
    double bytes = 1;
    for (const Step& step : request.path(0))
      bytes += 16.0 * (nodes[step.node].model.columns() + nodes[step.node].model.rows() + 16);
    per_lane = static_cast<std::int64_t>(std::clamp<double>(kWaveBytes / bytes, 1, per_lane));
    lanes = std::clamp(kWaveBytes / bytes / static_cast<double>(per_lane), 1.0, lanes);
  }

  Simulated simulated;
  while (std::ssize(simulated.costs) < request.paths) {
    const std::int64_t first = std::ssize(simulated.costs);
    std::vector<Walk> walks(
        std::min(request.paths - first, per_lane * static_cast<std::int64_t>(lanes)));
    // Lanes are taken in order, so that a limit leaves the first paths done.
    std::atomic<std::int64_t> taken = 0;
    setting.run.for_each((walks.size() + per_lane - 1) / per_lane, [&](std::size_t /*task*/) {
      const std::int64_t begin = per_lane * taken++;
      StageSolvers solvers(setting);
      for (std::int64_t k = begin; k < std::min(begin + per_lane, std::ssize(walks)); ++k) {
        walks[k] = walk(setting, request, request.path(first + k), solvers);
        if (walks[k].status != Status::kOptimal) break;
      }
      setting.run.count_pivots(solvers.counts().pivots);
    });
    const Run grace = setting.run.has_expired() ? setting.run.overtime(kGraceSeconds) : setting.run;
    for (const auto& [status, cost, decisions] : walks) {
      simulated.status = request.listen && grace.has_expired() ? Status::kLimit : status;
      if (simulated.status != Status::kOptimal) return simulated;
      if (request.listen) request.listen(std::ssize(simulated.costs), decisions);
      simulated.costs.push_back(cost);
    }
  }
  return simulated;
}

Simulated simulate(const Setting& setting, int paths, std::uint64_t seed,
                   const PathListener& listen) {
  const Stream stream = Stream(seed).branch(static_cast<int>(Purpose::kEvaluation));
  const auto path = [&](std::int64_t k) {
    return draw_path(setting.network, stream.branch(k), kLeastWeight);
  };
  return simulate(setting, {paths, path, setting.network.initial_state, 0, listen});
}

Simulation summarize(const Simulated& simulated, double objective_unit) {
  const std::vector<double>& costs = simulated.costs;
  Simulation summary{.status = simulated.status,
                     .paths = std::ssize(costs),
                     .infeasible_paths = std::ranges::count(costs, kInfinity)};
  summary.objective = own_interval(
      summary.infeasible_paths > 0 ? Interval{kInfinity} : interval_of(costs), objective_unit);
  std::vector<ObjectiveDistribution::Atom> atoms;
  double sum = 0;
  for (const double cost : costs) {
    if (cost < kInfinity) sum += cost;
    if (std::isfinite(cost)) atoms.push_back({objective_unit * cost, 1});
  }
  const auto feasible = static_cast<double>(summary.paths - summary.infeasible_paths);
  summary.feasible_mean = objective_unit * (feasible > 0 ? sum / feasible : kInfinity);
  summary.distribution = ObjectiveDistribution(std::move(atoms));
  return summary;
}

}  // namespace lshaped::stochastic::sddp
