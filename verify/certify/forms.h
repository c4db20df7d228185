#pragma once

#include "lshaped/stochastic/program.h"
#include "verify/certify/effort.h"
#include "verify/evidence.h"

// An attempt at each form of certificate. It has not been checked, and may end in a Setback.
namespace lshaped::verify {

// It gives up after `rounds` passes over the scenarios.
Certificate two_stage_certificate(const stochastic::Program& program, const Claim& claim,
                                  const Effort& effort, int rounds);

// The claim's solution gives the model's first columns.
Certificate extensive_certificate(lp::Model model, const Claim& claim, const Effort& effort);

// An optimum, by branch and bound.
Vector integer_optimum(const lp::Model& model, const Effort& effort);

}  // namespace lshaped::verify
