#pragma once

#include <span>

#include "stochastic/src/sampling/uniforms.h"

namespace lshaped::stochastic {

// Student's interval for the mean of two or more independent values.
Interval interval_of(std::span<const double> values);

// The sample that a replication solves, counting from 0.
Program draw_replication(const Program& program, const Sampling& sampling, int replication);

// Samples a valid program of two stages, with no tree. sampling.samples is positive.
Appraisal estimate(const Program& program, const Options& options, const Sampling& sampling);

}  // namespace lshaped::stochastic
