#include <algorithm>

#include "lshaped/decomposition/integer.h"
#include "lshaped/lp/solve.h"
#include "verify/src/certify/forms.h"
#include "verify/src/check/facts.h"

namespace lshaped::verify {
namespace {

// A plan is feasible only within the user's tolerance, so that has the last word.
lp::Solution solve_for(Status wanted, const lp::Model& model, const LpSettings& settings) {
  lp::Solution solution = lp::solve(model, settings.kernel());
  if (solution.status != wanted) solution = lp::solve(model, settings.kernel(1));
  expect(solution.status == wanted);
  return solution;
}

}  // namespace

Vector integer_optimum(const lp::Model& model, const LpSettings& settings) {
  decomposition::Result result =
      decomposition::branch_and_bound(model, {.gap = kTighter * settings.gap,
                                              .limits = settings.run.time_left(),
                                              .kernel = settings.kernel(1)});
  expect(result.status == Status::kOptimal);
  return std::move(result.solution);
}

Certificate extensive_certificate(lp::Model model, const Claim& claim, const LpSettings& settings) {
  Certificate certificate;
  const bool is_continuous = model.integer_columns.empty();
  if (is_continuous && claim.status == "infeasible") {
    certificate.duals = solve_for(Status::kInfeasible, model, settings).farkas;
  } else if (is_continuous && claim.status == "unbounded") {
    lp::Solution solution = solve_for(Status::kUnbounded, model, settings);
    certificate.values = std::move(solution.values);
    certificate.ray = std::move(solution.ray);
  } else if (is_continuous && claim.status == "optimal") {
    lp::Solution solution = solve_for(Status::kOptimal, model, settings);
    certificate.values = std::move(solution.values);
    certificate.duals = std::move(solution.duals);
    for (double& dual : *certificate.duals) dual *= sign_of(model);
  }

  if (!claim.solution) return certificate;
  const Vector& plan = *claim.solution;
  if (certificate.values && std::equal(plan.begin(), plan.end(), certificate.values->begin()))
    return certificate;
  std::ranges::copy(plan, model.column_lower.begin());
  std::ranges::copy(plan, model.column_upper.begin());
  if (claim.status == "unbounded") std::ranges::fill(model.cost, 0);
  certificate.values = is_continuous ? solve_for(Status::kOptimal, model, settings).values
                                     : integer_optimum(model, settings);
  return certificate;
}

}  // namespace lshaped::verify
