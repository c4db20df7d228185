#include "stochastic/src/l_shaped/decomposition.h"

#include <utility>

#include "stochastic/src/recourse/procedure.h"

namespace lshaped::stochastic {
namespace {

decomposition::Linking link(const TwoStage& problem, lp::Model& first) {
  decomposition::Linking linking(problem.stages.technology);
  if (!problem.has_random_technology() && linking.favours_tenders()) linking.add_tenders(first);
  return linking;
}

Options with_procedure(Options options, const TwoStage& problem, const Run& run) {
  options.recourse = choose_procedure(problem, options.recourse, run);
  return options;
}

}  // namespace

Decomposition::Decomposition(const TwoStage& problem, Options options, const Run& run)
    : problem_(problem),
      options_(with_procedure(std::move(options), problem, run)),
      first_(problem.stages.first),
      linking_(link(problem, first_)),
      oracle_(problem, linking_, options_, run) {}

void Decomposition::resample() {
  first_.constant = problem_.stages.first.constant;
  oracle_.resample();
}

std::vector<double> Decomposition::with_tenders(std::vector<double> plan) const {
  if (!plan.empty()) linking_.complete(plan);
  return plan;
}

Result Decomposition::result_of(decomposition::Result found) const {
  if (!found.solution.empty()) found.solution.resize(problem_.stages.first.columns());
  const Counts counts = oracle_.counts();
  return {std::move(found), options_.method, procedure_that_ran(options_.recourse, counts),
          options_.cuts,    counts,          oracle_.seconds()};
}

}  // namespace lshaped::stochastic
