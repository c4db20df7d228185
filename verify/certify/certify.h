#pragma once

#include <optional>

#include "lshaped/control/options.h"
#include "lshaped/stochastic/solve.h"
#include "verify/verify.h"

// Makes certificates. This side uses the solver freely, since nothing that it makes is trusted. It
// starts from a finished result, so it serves every method and adds nothing to a solve.
namespace lshaped::verify {

// Each returns a certificate with which check() accepts the claim, or nothing after a limit or a
// numerical failure. `method` is the one that found the result.
std::optional<Certificate> certify(const stochastic::Program& program, const Claim& claim,
                                   stochastic::Method method, const stochastic::Options& options);
std::optional<Certificate> certify(const control::Problem& problem, const Claim& claim,
                                   const control::Options& options);

}  // namespace lshaped::verify
