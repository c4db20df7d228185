#pragma once

#include "lshaped/stochastic/program.h"
#include "lshaped/verify/internal/evidence.h"
#include "verify/src/certify/settings.h"

// An attempt at each form of certificate. It has not been checked, and may end in AttemptFailed.
namespace lshaped::verify {

// It gives up after `rounds` passes over the scenarios.
Certificate two_stage_certificate(const stochastic::Program& program, const Claim& claim,
                                  const LpSettings& settings, int rounds);

// The claim's solution gives the model's first columns.
Certificate extensive_certificate(lp::Model model, const Claim& claim, const LpSettings& settings);

// An optimum, by branch and bound.
Vector integer_optimum(const lp::Model& model, const LpSettings& settings);

}  // namespace lshaped::verify
