#pragma once

#include "lshaped/stochastic/sampling.h"

namespace lshaped::stochastic {

// Samples a valid program of two or more stages, with no tree. sampling.samples is positive.
// Status::kUnbounded says only that a sample is, and `reason` then says which.
Appraisal estimate(const Program& program, const Options& options, const Sampling& sampling);

}  // namespace lshaped::stochastic
