#pragma once

#include <tbb/info.h>

#include <algorithm>

#include "lshaped/stochastic/solve.h"

// What the options come to.
namespace lshaped::stochastic {

// For Options::threads. Asking for more threads than cores would make oneTBB print a warning.
inline int concurrency(int threads) {
  const int cores = tbb::info::default_concurrency();
  return threads > 0 ? std::min(threads, cores) : cores;
}

inline decomposition::Stabilization stabilization_of(Method method) {
  using enum decomposition::Stabilization;
  if (method == Method::kLevel) return kLevel;
  return method == Method::kTrustRegion ? kTrustRegion : kNone;
}

}  // namespace lshaped::stochastic
