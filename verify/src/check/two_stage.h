#pragma once

#include "verify/src/check/facts.h"

namespace lshaped::verify {

// What a certificate of the two-stage form establishes. Its cuts add up to multipliers of the
// extensive form, which is gone through a scenario at a time and never built.
Facts establish(const stochastic::Program& program, const std::string& status,
                const std::optional<Vector>& plan, const Certificate& certificate,
                const Tolerances& tolerances);

}  // namespace lshaped::verify
