#include <algorithm>

#include "verify/src/check/facts.h"
#include "verify/src/check/primal_dual.h"
#include "verify/src/check/scenarios.h"

namespace lshaped::verify {
namespace {

// The result's plan takes the place of any that the certificate has.
Facts establish_from(const stochastic::Program& program, const Claim& claim,
                     const Certificate& certificate, const Tolerances& tolerances) {
  if (certificate.form == Certificate::Form::kTwoStage) {
    return establish(program, claim.status, claim.solution ? claim.solution : certificate.values,
                     certificate, tolerances);
  }
  const lp::QuadraticModel model{extensive_form(program, /*with_names=*/true)};
  Certificate evidence = certificate;
  if (evidence.values && claim.solution) {
    require_size("values", evidence.values->size(), model.linear.columns());
    std::ranges::copy(*claim.solution, evidence.values->begin());
  }
  return establish(model, claim.status, std::move(evidence), tolerances);
}

}  // namespace

Finding check(const stochastic::Program& program, const Claim& claim,
              const Certificate* certificate, const Tolerances& tolerances) {
  return judge(program.core, claim, tolerances, [&] {
    if (claim.solution)
      require_feasible(first_stage(program), *claim.solution, tolerances.feasibility);
    Facts facts;
    if (certificate != nullptr && claim.status != "estimated") {
      facts = establish_from(program, claim, *certificate, tolerances);
      facts.lack = "the certificate holds no proof of that status";
    }
    // On a ray, the later stages of a plan have no best choice to give it a value.
    if (claim.status == "unbounded") facts.value.reset();
    facts.is_first_stage_feasible = claim.solution.has_value();
    return facts;
  });
}

}  // namespace lshaped::verify
