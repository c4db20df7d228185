#include "stochastic/src/integer/solve_integer.h"

#include <algorithm>
#include <optional>
#include <string>

#include "decomposition/src/integer/tree.h"
#include "lshaped/decomposition/integer.h"
#include "stochastic/src/integer/integer_recourse.h"
#include "stochastic/src/plain_method.h"
#include "stochastic/src/recourse/expected_recourse.h"
#include "stochastic/src/settings.h"

namespace lshaped::stochastic {
namespace {

constexpr double kRoughGap = 1e-2;

Result solve_extensive(const Program& program, Options options, const Deadline& deadline) {
  const lp::Model model = extensive_form(program);
  options.start.clear();
  options.limits.time_limit = deadline.remaining().time_limit;
  Result result{decomposition::branch_and_bound(model, options), Method::kExtensive};
  if (!result.solution.empty()) result.solution.resize(program.first_stage_columns().size());
  return result;
}

// In the stage's own numbering.
std::vector<int> integer_columns(const Program& program, int stage) {
  std::vector<int> columns;
  for (int j = 0, own = 0; j < program.core.columns(); ++j) {
    if (program.column_stages[j] != stage) continue;
    if (std::ranges::binary_search(program.core.integer_columns, j)) columns.push_back(own);
    ++own;
  }
  return columns;
}

// A first-stage column that the second stage depends on, and that is not binary.
std::optional<int> non_binary_link(const Program& program) {
  const lp::Model& core = program.core;
  std::vector<bool> links(core.columns(), false);
  for (const Location& location : program.locations) {
    if (location.kind == Location::Kind::kCoefficient) links[location.column] = true;
  }
  for (const int j : program.first_stage_columns()) {
    for (const lp::Entry& entry : core.matrix.column(j))
      links[j] = links[j] || program.row_stages[entry.index] > 0;
    const bool is_binary = std::ranges::binary_search(core.integer_columns, j) &&
                           core.column_lower[j] >= 0 && core.column_upper[j] <= 1;
    if (links[j] && !is_binary) return j;
  }
  return std::nullopt;
}

// A rough solution without integrality is a good first trial point. Finding it also checks that
// the method applies, and settles whatever the options leave open.
Result solve_roughly(Program program, Options options) {
  program.core.integer_columns.clear();
  options.gap = std::max(options.gap, kRoughGap);
  options.on_progress = nullptr;
  return solve(program, options);
}

Result solve_in_one_tree(const Program& program, Options options, const Deadline& deadline) {
  if (options.method == Method::kAuto) options.method = Method::kTrustRegion;
  Result result = solve_roughly(program, options);
  options.cuts = result.cut_groups;
  if (options.recourse != Recourse::kAuto) options.recourse = result.recourse;
  options.limits.time_limit = deadline.remaining().time_limit;

  const TwoStage problem = arrange(program);
  lp::Model master = problem.stages.first;
  master.integer_columns = integer_columns(program, 0);
  const decomposition::Linking linking(problem.stages.technology);
  tbb::task_arena arena(concurrency(options.threads));
  ExpectedRecourse relaxed(problem, linking, options, arena);

  Options warm = options;
  warm.start = result.solution;
  decomposition::Root root =
      solve_root(master, relaxed, warm, deadline, stabilization_of(result.method));
  root.pivots += result.pivots;
  root.bound = std::max(
      root.bound, master.sense == lp::Sense::kMaximize ? -result.upper_bound : result.lower_bound);

  decomposition::Result& found = result;
  if (std::vector<int> integers = integer_columns(program, 1); integers.empty()) {
    found = search_tree(master, relaxed, options, deadline, root);
  } else {
    IntegerRecourse exact(problem, std::move(integers), linking, relaxed, options, arena);
    root.cuts.push_back(exact.least_surplus());
    found = search_tree(master, exact, options, deadline, root);
  }
  result.recourse_work += relaxed.counts();
  result.recourse_seconds += relaxed.seconds();
  return result;
}

}  // namespace

Result solve_integer(const Program& program, const Options& options) {
  const Deadline deadline(options.limits);
  validate(program);
  if (options.cuts < 0 || options.threads < 0)
    throw Error("the numbers of cuts and threads cannot be negative");
  require_plain_method(options.method, "integer columns");
  const std::optional<int> obstacle =
      integer_columns(program, 1).empty() ? std::nullopt : non_binary_link(program);
  if (options.method == Method::kExtensive ||
      (options.method == Method::kAuto && (program.stages() != 2 || obstacle))) {
    return solve_extensive(program, options, deadline);
  }
  if (obstacle) {
    throw Error("with integer recourse, the method " + std::string(to_string(options.method)) +
                " needs a binary first stage, and column " + program.core.column_name(*obstacle) +
                " is not binary");
  }
  return solve_in_one_tree(program, options, deadline);
}

}  // namespace lshaped::stochastic
