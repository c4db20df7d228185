#pragma once

#include <cmath>
#include <span>
#include <utility>

#include "lshaped/stochastic/sampling.h"
#include "stochastic/src/solve/job.h"

namespace lshaped::stochastic {

// As the public function, for a program whose stages share too many columns for SDDP.
Appraisal appraise_without_sddp(const Program& program, const Options& options,
                                const Sampling& sampling);

// The same for a program of two or more stages, with no tree, that is not left to solve().
Appraisal appraise(const Job& job, const Sampling& sampling);

// By samples, of which there is a size. Status::kUnbounded says only that a sample is, and `reason`
// then says which.
Appraisal estimate(const Job& job, const Sampling& sampling);

// An objective's interval, from the prepared units to the user's.
inline Interval own_interval(const Interval& interval, double unit) {
  return {unit * interval.mean + 0.0, std::abs(unit) * interval.half_width};
}

void restore(Estimate& estimate, double unit);

// The mean and the standard deviation of two or more values.
std::pair<double, double> moments_of(std::span<const double> values);

// Student's interval for the mean of independent values. Of fewer than two it is infinitely wide,
// and of none its mean is infinite too.
Interval interval_of(std::span<const double> values);

// Of two independent estimates. Half-widths add in squares, which errs on the safe side.
Interval operator-(const Interval& a, const Interval& b);

}  // namespace lshaped::stochastic
