#pragma once

#include <optional>

#include "lshaped/control/options.h"
#include "lshaped/stochastic/solve.h"
#include "lshaped/verify/internal/verify.h"

// Makes certificates. This side uses the solver freely, since nothing that it makes is trusted. It
// starts from a finished result, so it serves every method.
namespace lshaped::verify {

// The status, the objective and the bounds of any result, as they will be read back.
Claim claim_about(const auto& result) {
  const auto if_finite = [](double number) {
    return std::isfinite(number) ? std::optional(number) : std::nullopt;
  };
  return {.status = std::string(to_string(result.status)),
          .objective = if_finite(result.objective),
          .lower_bound = if_finite(result.lower_bound),
          .upper_bound = if_finite(result.upper_bound)};
}

// Whether a result's scenario duals are the quick way to its certificate. Where scenarios are many,
// one that is made of cuts is smaller, since they share those cuts' duals.
bool favours_prices(const stochastic::Program& program);

// Each returns a certificate with which check() accepts the claim, or nothing after a limit or a
// numerical failure. The claim is about the result.
std::optional<Certificate> certify(const stochastic::Program& program, const Claim& claim,
                                   const stochastic::Result& result,
                                   const stochastic::Options& options);
std::optional<Certificate> certify(const control::Problem& problem, const Claim& claim,
                                   const control::Options& options);

}  // namespace lshaped::verify
