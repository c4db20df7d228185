#pragma once

#include "verify/src/check/facts.h"

namespace lshaped::verify {

// What the values, duals and ray of a certificate establish about an undecomposed problem. It uses
// only those that bear on the status.
Facts establish(const lp::QuadraticModel& model, const std::string& status, Certificate evidence,
                const Tolerances& tolerances);

}  // namespace lshaped::verify
