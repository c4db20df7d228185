#pragma once

#include <string>

#include "lp/src/requirements.h"
#include "lshaped/stochastic/sampling.h"

namespace lshaped::stochastic {

// Throws an Error unless the program is valid, and fit for sampling in this way.
inline void require_samplable(const Program& program, const Options& options,
                              const Sampling& sampling) {
  validate(program, Accept::kContinuous);
  lp::require_tolerances(options.kernel.feasibility_tolerance, options.kernel.optimality_tolerance);
  lp::require_gap(options.gap);
  if (program.stages() < 2) throw Error("a program of one stage has nothing to sample");
  if (sampling.replications < 2 || sampling.batches < 2)
    throw Error("an interval needs at least 2 replications and 2 batches");
  if (options.cuts < 0 || options.threads < 0)
    throw Error("the numbers of cuts and threads cannot be negative");
  if (!(sampling.precision >= 0 && sampling.precision < kInfinity))
    throw Error("the precision must be finite and not negative");
}

inline Sampling with_size(Sampling sampling) {
  if (sampling.samples < 0) throw Error("the number of samples cannot be negative");
  if (sampling.samples == 0) sampling.samples = Sampling::kUsualSamples;
  return sampling;
}

}  // namespace lshaped::stochastic
