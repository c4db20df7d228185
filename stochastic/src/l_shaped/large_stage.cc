#include "stochastic/src/l_shaped/large_stage.h"

#include <algorithm>
#include <utility>

#include "lshaped/decomposition/internal/step_rule.h"
#include "lshaped/lp/internal/small_simplex.h"
#include "lshaped/lp/internal/units.h"
#include "stochastic/src/two_stage/box.h"

namespace lshaped::stochastic {
namespace {

constexpr double kWorkPerEntry = 300;  // Of W, in a warm solve.
// Another rule may take this many times the passes, where there are many first-stage columns.
constexpr double kPassesSaved = 10;
constexpr double kPlenty = 32;  // Times a column's typical size.

std::optional<LargeStage> with_few_scenarios(const TwoStage& problem, bool may_split) {
  if (problem.stages.second.rows() < kManyRows) return std::nullopt;
  LargeStage large{may_split ? in_parts(problem) : in_one_part(problem)};
  double share = 0;  // Of W, in the parts of that kind.
  double pass = 0;
  double groups = 0;
  for (const Part& part : large.parts) {
    share += bases_never_repeat(*part.problem) ? part.problem->share : 0;
    const auto scenarios = static_cast<double>(part.problem->scenarios);
    pass += kWorkPerEntry * scenarios *
            static_cast<double>(part.problem->stages.second.matrix.entries.size());
    groups += std::min<double>(scenarios, LargeStage::kMostGroups);
  }
  if (share < 0.5) return std::nullopt;
  large.affords_centers =
      decomposition::interior_step_work(problem.stages.first.columns(), static_cast<int>(groups)) <=
      kPassesSaved * pass;
  return large;
}

}  // namespace

std::optional<LargeStage> as_large_stage(const TwoStage& problem, bool may_split) {
  std::optional<LargeStage> large = with_few_scenarios(problem, may_split);
  if (large || !may_split) return large;
  std::vector<Part> parts = in_small_parts(problem);
  if (parts.size() == 1) return std::nullopt;
  return LargeStage{.parts = std::move(parts), .is_of_small_parts = true};
}

bool is_better_as_small(const TwoStage& problem, const LargeStage& large,
                        const lp::Options& kernel) {
  constexpr int kFewScenarios = 16;
  return !large.is_of_small_parts && problem.scenarios > kFewScenarios &&
         !problem.has_random_technology() && lp::SmallSimplex::suits(problem.stages.second, kernel);
}

std::vector<double> generous_plan(const TwoStage& problem, const lp::Options& kernel,
                                  const Run& run) {
  std::vector<double> sizes = lp::UnitFit(coarse_lp(problem, 1)).typical_sizes();
  sizes.resize(problem.stages.first.columns());
  for (double& size : sizes) size *= kPlenty;
  return decomposition::central_point(problem.stages.first, sizes, kernel, run);
}

}  // namespace lshaped::stochastic
