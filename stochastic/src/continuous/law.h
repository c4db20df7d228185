#pragma once

#include "lshaped/stochastic/program.h"

namespace lshaped::stochastic {

// The closed interval that holds a variable, or in which a function is finite.
struct Extent {
  double least = -kInfinity;
  double greatest = kInfinity;
};

// What a variable X has above a threshold t.
struct Tail {
  double probability = 0;  // P(X > t)
  double excess = 0;       // E max(X − t, 0)
};

// What is wrong with the parameters, as in "has a negative variance"; or null.
const char* fault_of(const Law& law);

double mean_of(const Law& law);
// A single point if the law has no variance.
Extent support_of(const Law& law);
Tail tail_of(const Law& law, double threshold);
// For 0 < p < 1. It is rounded so as not to show how the platform's exp and log round.
double quantile_of(const Law& law, double p);

}  // namespace lshaped::stochastic
