#include "stochastic/src/nested/prices.h"

#include <atomic>
#include <cmath>

#include "lshaped/lp/internal/solve.h"
#include "stochastic/src/analysis/branches.h"
#include "stochastic/src/analysis/node_duals.h"

namespace lshaped::stochastic::nested {
namespace {

// How far a branch may move the plan, in its sizes. Without a limit, rounding could open a ray.
constexpr double kReach = 1e3;

}  // namespace

void price_branches(const Layout& layout, const decomposition::MasterDuals& proof,
                    const lp::Options& kernel, const Run& run, Result& result) {
  const std::vector<double>& plan = result.solution;
  const Scenarios scenarios(layout.program, kInfinity);
  std::vector worth(scenarios.branches(), std::vector<double>(plan.size(), 0.0));
  for (const auto& [multiplier, origin] : proof.cuts) {
    for (const auto& [branch, slope] : *static_cast<const BranchSlopes*>(origin.get())) {
      for (const auto [place, value] : slope)
        worth[branch][layout.stages.front().position(place)] += multiplier * value;
    }
  }

  const double reach = kReach * std::max(1.0, lp::largest_magnitude(plan));
  auto by_node = std::make_shared<NodeDuals>(scenarios);
  std::atomic<bool> are_solved = true;
  run.for_each(worth.size(), [&](std::size_t branch) {
    if (!are_solved) return;
    std::vector<std::int64_t> members;
    scenarios.list_branch(static_cast<std::int64_t>(branch), members);
    Excerpt excerpt(scenarios, members);
    const double weight = hold_plan(plan, excerpt);
    for (std::size_t j = 0; j < plan.size(); ++j) {
      excerpt.model.cost[j] = -worth[branch][j] / weight;
      excerpt.model.column_lower[j] -= reach;
      excerpt.model.column_upper[j] += reach;
    }
    const lp::Solution solution = lp::solve(excerpt.model, kernel, run.inner());
    if (solution.status == Status::kOptimal)
      return by_node->set(excerpt, members, solution.duals, weight);
    are_solved = false;
  });
  if (are_solved) result.scenario_duals = std::bind_front(&NodeDuals::of, std::move(by_node));
}

}  // namespace lshaped::stochastic::nested
