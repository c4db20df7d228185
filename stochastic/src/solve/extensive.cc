// The methods that solve one undecomposed model.

#include <algorithm>
#include <numeric>

#include "lshaped/decomposition/internal/tree_search.h"
#include "lshaped/lp/internal/solve.h"
#include "lshaped/stochastic/staircase.h"
#include "stochastic/src/analysis/excerpt.h"
#include "stochastic/src/program/shape.h"
#include "stochastic/src/solve/job.h"

namespace lshaped::stochastic {
namespace {

// If `duals` is given, the model begins with the first stage's rows, and the result has its prices.
Result solve_whole(const lp::Model& model, const Job& job, std::vector<double>* duals = nullptr) {
  Result result;
  if (model.integer_columns.empty()) {
    const lp::Solution found = lp::solve(model, job.options.kernel, job.run);
    result = {{found.status, found.objective, found.values, found.lower_bound, found.upper_bound}};
    if (duals != nullptr && found.status == Status::kOptimal) {
      const Program& program = job.program;
      *duals = found.duals;
      std::copy_n(duals->begin(), std::ranges::count(program.row_stages, 0),
                  std::back_inserter(result.duals));
      result.reduced_costs = found.reduced_costs;
      result.reduced_costs.resize(program.first_stage_columns().size());
    }
  } else {
    const Options& options = job.options;
    result = {decomposition::branch_and_bound(
        model, {.gap = options.gap, .cut_removal = options.cut_removal, .kernel = options.kernel},
        job.run)};
  }
  if (!result.solution.empty()) result.solution.resize(job.program.first_stage_columns().size());
  return result;
}

// The duals of an extensive form, by scenario.
class NodeDuals {
 public:
  NodeDuals(const Excerpt& excerpt, const Scenarios& scenarios, std::vector<double> duals)
      : core_rows_(scenarios.program().core.rows()), duals_(std::move(duals)) {
    for (int stage = 1; stage < scenarios.program().stages(); ++stage) {
      Stage& own = stages_.emplace_back(Stage{excerpt.rows(excerpt.node(0, stage))});
      for (std::int64_t s = 0; s < scenarios.size(); ++s)
        own.nodes.push_back(excerpt.node(s, stage));
    }
  }

  [[nodiscard]] std::vector<double> of(std::int64_t scenario) const {
    std::vector<double> result(core_rows_, 0.0);
    for (const Stage& stage : stages_) {
      const Excerpt::Node& node = stage.nodes[scenario];
      if (node.probability == 0) continue;
      for (int k = node.first_row; const int i : stage.rows)
        result[i] = duals_[k++] / node.probability;
    }
    return result;
  }

 private:
  struct Stage {
    std::vector<int> rows;
    std::vector<Excerpt::Node> nodes;  // By scenario.
  };

  int core_rows_;
  std::vector<double> duals_;
  std::vector<Stage> stages_;
};

}  // namespace

Result solve_extensive(const Job& job) {
  std::vector<double> duals;
  if (!job.options.scenario_duals || !job.program.core.integer_columns.empty())
    return solve_whole(extensive_form(job.program, job.run), job, &duals);
  const Scenarios scenarios(job.program);
  std::vector<std::int64_t> all(scenarios.size());
  std::iota(all.begin(), all.end(), 0);
  const Excerpt excerpt(scenarios, all);
  Result result = solve_whole(excerpt.model, job, &duals);
  if (result.status != Status::kOptimal) return result;
  result.scenario_duals = std::bind_front(
      &NodeDuals::of, std::make_shared<const NodeDuals>(excerpt, scenarios, std::move(duals)));
  return result;
}

Result solve_staircase(const Job& job) { return solve_whole(staircase_form(job.program), job); }

}  // namespace lshaped::stochastic
