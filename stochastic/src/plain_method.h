#pragma once

#include <string>

#include "lshaped/stochastic/solve.h"

namespace lshaped::stochastic {

// Throws an Error, which names the `feature`, unless the method is the extensive form or the
// L-shaped method for two stages.
inline void require_plain_method(Method method, const char* feature) {
  if (method == Method::kAuto || method == Method::kExtensive || method == Method::kLShaped ||
      method == Method::kLevel || method == Method::kTrustRegion) {
    return;
  }
  throw Error("the method " + std::string(to_string(method)) + " does not take " + feature +
              "; use auto, extensive, lshaped, level or trust-region");
}

}  // namespace lshaped::stochastic
