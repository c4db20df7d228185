#include "stochastic/src/sampling/following.h"

#include <algorithm>

#include "stochastic/src/program/shape.h"
#include "stochastic/src/sampling/draw.h"
#include "stochastic/src/sddp/first_cuts.h"
#include "stochastic/src/sddp/rounds.h"
#include "stochastic/src/sddp/simulation.h"

namespace lshaped::stochastic {
namespace {

constexpr int kMostOutcomes = 200;  // Of each stage, over which a cut takes the mean.
constexpr int kMostPaths = 200;
constexpr int kIdlePaths = 20;  // In a row without a new cut, which end the training.

// Any cuts will do here, so a ray that SDDP cannot decide is no reason to refuse the program.
Status bound_futures(const sddp::Network& network, const Job& job,
                     sddp::Approximation& approximation) try {
  return add_first_cuts(network, job.options.kernel, job.run, approximation);
} catch (const Error&) {
  return Status::kUnbounded;
}

}  // namespace

Status PlanFollower::train(std::span<const std::vector<double>> plans, const Sampling& sampling) {
  const Program& program = job_.program;
  const int size = std::min(sampling.samples, kMostOutcomes);
  const Program sample =
      draw_for(Purpose::kTraining, 1, program, {.samples = size, .seed = sampling.seed});
  const std::vector<double> masses = stage_masses(program);
  PolicyGraph& graph = stages_.graph;
  for (int t = 1; t < program.stages(); ++t) {
    for (int k = 0; k < size; ++k) {
      graph.nodes[t].noise.add(
          masses[t] / masses[t - 1] / size,
          stages_.noise_of(t, sample.factors.front().outcomes.values.column(k)));
    }
  }
  graph.first = graph.nodes.front().successors;
  graph.initial_state = state_after(plans.front());
  const sddp::Network& network =
      network_.emplace(graph, Risk{.risk_weight = 0}, /*fits_units=*/false);
  approximation_ = sddp::Approximation(network, 1);
  if (program.stages() == 2) return Status::kOptimal;

  if (bound_futures(network, job_, approximation_) == Status::kLimit) return Status::kLimit;
  for (sddp::Future& future : approximation_.futures) {  // The sample may be unbounded.
    if (future.groups() > 0 && future.tables.back().size == 0) future.add({0});
  }
  for (int k = 0, idle = 0; k < kMostPaths && idle < kIdlePaths; ++k) {
    const sddp::Update update = follow_path(setting(), training_path(network, sampling.seed, k),
                                            state_after(plans[k % plans.size()]));
    if (update.status == Status::kLimit) return Status::kLimit;
    sddp::apply({&update, 1}, /*selects=*/true, job_.run, approximation_);
    idle = update.has_cuts() ? 0 : idle + 1;
  }
  return Status::kOptimal;
}

PlanFollower::Walk PlanFollower::follow(std::span<const double> plan, const Program& paths) const {
  const Outcomes& list = paths.factors.front().outcomes;
  const auto path = [&](std::int64_t k) {
    PolicyGraph::Path visits(job_.program.stages() - 1);
    for (int t = 1; PolicyGraph::Visit & visit : visits) visit.node = t++;
    for (const auto [at, value] : list.values.column(static_cast<int>(k))) {
      const auto [stage, location] = stages_.places[at];
      visits[stage - 1].noise.push_back({location, value});
    }
    return convert_path(*network_, visits);
  };
  auto [status, costs] =
      simulate(setting(), {list.size(), path, state_after(plan), job_.options.gap});
  const lp::Model& first = stages_.graph.nodes.front().model;
  for (double& cost : costs) cost += first.constant + lp::dot(first.cost, plan);
  return {status, std::move(costs)};
}

std::vector<double> PlanFollower::state_after(std::span<const double> plan) const {
  std::vector<double> state;
  for (const int j : stages_.graph.nodes.front().outgoing) state.push_back(plan[j]);
  return state;
}

sddp::Setting PlanFollower::setting() const {
  return sddp::setting_of(*network_, approximation_, job_.options, job_.run);
}

}  // namespace lshaped::stochastic
