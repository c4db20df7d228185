#include "stochastic/src/nested/nested.h"

#include <algorithm>
#include <numeric>
#include <string>

#include "stochastic/src/fitting.h"
#include "stochastic/src/nested/subtrees.h"
#include "stochastic/src/without_costs.h"

namespace lshaped::stochastic {
namespace {

constexpr double kNodesShare = 0.25;  // Of the gap: what the nodes below the root may leave open.
// Where nested decomposition overtakes the extensive form, by that form's size.
constexpr double kWideTreeRows = 1e4;
constexpr double kNarrowTreeRows = 1e5;
constexpr double kLeastLeaves = 50;

// The leaves of different parents share a procedure, which only these allow.
Recourse leaf_recourse(const Options& options) {
  if (options.recourse != Recourse::kLattice && options.recourse != Recourse::kTrickle)
    return options.recourse;
  if (options.warn) {
    options.warn("nested decomposition has no " + std::string(to_string(options.recourse)) +
                 " procedure; using bunch");
  }
  return Recourse::kBunch;
}

// Status::kUnbounded says only that there is a ray of descent.
Result run(const Program& program, Options options) {
  const Deadline deadline(options.limits);
  const nested::Layout layout(program, options.cuts);
  decomposition::require_weights(options, layout.leaves.stages.second.rows());
  EditableCore core(program.core, program.locations);
  lp::Model root = layout.model(0, core);
  root.sense = program.core.sense;
  root.constant = layout.constant;
  for (int j = 0; j < root.columns(); ++j)
    root.cost[j] = program.core.cost[layout.stages.front().columns[j]];

  options.limits.time_limit = deadline.remaining().time_limit;
  nested::Subtrees subtrees(layout, options);
  subtrees.allow(kNodesShare * options.gap);
  options.on_progress = [&, report = options.on_progress](const decomposition::Progress& progress) {
    if (report) report(progress);
    const double least_size = std::max({1.0, progress.lower_bound, -progress.upper_bound});
    subtrees.allow(kNodesShare * options.gap * least_size);
  };
  Result result{decomposition::solve(root, subtrees, options)};
  subtrees.count_cuts(result);
  result.cut_groups = subtrees.groups();
  result.recourse_work = subtrees.counts();
  result.recourse = recourse_that_ran(options.recourse, layout.leaves, result.recourse_work);
  return result;
}

// With a ray of descent, the program is unbounded if it is feasible at all.
void settle_ray(const Program& program, Options options, Result& result) {
  options.on_progress = nullptr;
  options.limits.iteration_limit -= result.iterations;
  const Result search = run(without_costs(program), options);
  const double worst = program.core.sense == lp::Sense::kMaximize ? -kInfinity : kInfinity;
  result.status = search.status == Status::kOptimal ? Status::kUnbounded : search.status;
  result.iterations += search.iterations;
  result.pivots += search.pivots;
  if (result.status == Status::kUnbounded) return;
  const bool is_infeasible = result.status == Status::kInfeasible;
  result.lower_bound = is_infeasible ? worst : -kInfinity;
  result.upper_bound = is_infeasible ? worst : kInfinity;
}

// A deterministic LP becomes a root with one empty leaf.
Program with_second_stage(Program program) {
  program.stage_names.emplace_back();
  program.tree = {};
  return program;
}

}  // namespace

Result solve_nested(const Program& program, const Options& options) {
  if (program.stages() == 1) return solve_nested(with_second_stage(program), options);
  const Deadline deadline(options.limits);
  Options chosen = options;
  chosen.recourse = leaf_recourse(options);
  Result result = run(program, chosen);
  chosen.limits.time_limit = deadline.remaining().time_limit;
  // A point with a finite value has already shown that the program is feasible.
  if (result.status == Status::kUnbounded && result.solution.empty())
    settle_ray(program, chosen, result);
  return result;
}

bool fits_nested(const Program& program) { return nested::has_room(program); }

// The simplex method's time grows faster than the tree, and that of a pass does not. But a narrow
// tree needs more passes, and has few leaves to bunch.
bool favours_nested(const Program& program) {
  if (program.stages() <= 2) return false;
  const std::vector<double> nodes = nested::count_nodes(program);
  double rows = 0;
  for (const int stage : program.row_stages) rows += nodes[stage];
  const bool is_wide = nodes.back() >= 2 * std::accumulate(nodes.begin(), nodes.end() - 1, 0.0);
  return nodes.back() >= kLeastLeaves && rows >= (is_wide ? kWideTreeRows : kNarrowTreeRows);
}

}  // namespace lshaped::stochastic
