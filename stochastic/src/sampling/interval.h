#pragma once

#include <span>
#include <utility>

#include "lshaped/stochastic/sampling.h"

namespace lshaped::stochastic {

// The mean and the standard deviation of two or more values.
std::pair<double, double> moments_of(std::span<const double> values);

// Student's interval for the mean of two or more independent values.
Interval interval_of(std::span<const double> values);

// Of two independent estimates. Half-widths add in squares, which errs on the safe side.
Interval operator-(const Interval& a, const Interval& b);

}  // namespace lshaped::stochastic
