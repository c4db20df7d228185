#include "verify/certify/certify.h"

#include <functional>

#include "control/src/discretize.h"
#include "control/src/engine.h"
#include "control/src/extensive.h"
#include "lshaped/control/problem.h"
#include "lshaped/lp/error.h"
#include "verify/certify/forms.h"

namespace lshaped::verify {
namespace {

// Of the search for cuts. A program that was solved undecomposed may be one that cuts do not suit.
constexpr int kMostRounds = 1000;
constexpr int kMostRoundsIfUndecomposed = 50;

using Attempt = std::function<Certificate()>;

template <typename Problem>
std::optional<Certificate> first_accepted(const std::vector<Attempt>& attempts,
                                          const Problem& problem, const Claim& claim,
                                          const Effort& effort) {
  for (const Attempt& attempt : attempts) {
    if (effort.deadline.has_passed()) break;
    try {
      Certificate certificate = attempt();
      const Finding finding =
          check(problem, claim, &certificate, tolerances_of(effort.user, effort.gap));
      if (finding.verdict != Verdict::kRejected) return certificate;
    } catch (const Setback&) {
      continue;
    } catch (const Error&) {
      continue;  // That form is too large.
    }
  }
  return std::nullopt;
}

// A result has the costates, but not the multipliers of the limits, so this solves again.
Certificate certificate_by_cuts(const control::Problem& problem, control::Options options,
                                const Effort& effort) {
  options.on_progress = nullptr;
  options.kernel.on_iteration = nullptr;
  const control::System system = control::discretize(problem);
  control::Work work;
  const control::Outcome outcome =
      make_cutting_engine(system, options)->solve(effort.deadline, work);
  expect(outcome.status == Status::kOptimal || outcome.status == Status::kInfeasible);
  return {.duals = control::Extensive(system).duals(outcome.prices)};
}

}  // namespace

std::optional<Certificate> certify(const stochastic::Program& program, const Claim& claim,
                                   stochastic::Method method, const stochastic::Options& options) {
  const Effort effort{options.kernel, options.gap, Deadline(options.limits)};
  const int rounds =
      method == stochastic::Method::kExtensive ? kMostRoundsIfUndecomposed : kMostRounds;
  std::vector<Attempt> attempts;
  if (program.stages() == 2)
    attempts.emplace_back([&] { return two_stage_certificate(program, claim, effort, rounds); });
  attempts.emplace_back(
      [&] { return extensive_certificate(extensive_form(program), claim, effort); });
  return first_accepted(attempts, program, claim, effort);
}

std::optional<Certificate> certify(const control::Problem& problem, const Claim& claim,
                                   const control::Options& options) {
  if (claim.status == "limit") return Certificate();  // The trajectory is all that there is.
  const Effort effort{options.kernel, options.gap, Deadline(options.limits)};
  const Attempt by_cuts = [&] { return certificate_by_cuts(problem, options, effort); };
  const Attempt whole = [&] {
    Certificate certificate = extensive_certificate(extensive_form(problem), claim, effort);
    certificate.values.reset();  // The result has them.
    return certificate;
  };
  return first_accepted({by_cuts, whole}, problem, claim, effort);
}

}  // namespace lshaped::verify
