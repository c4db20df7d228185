#pragma once

#include "stochastic/src/sddp/future.h"

// The first cuts. They are never removed, and keep every node's LP bounded in every outcome, so no
// artificial bound is needed and no pass meets a ray. Each function returns kOptimal once all are
// there, or kUnbounded if it finds a ray of descent.
namespace lshaped::stochastic::sddp {

// With huge bounds deferred, for as long as that leaves no such ray. Throws an Error if no cuts
// can be found for a cycle.
Status add_first_cuts(const Network& network, const lp::Options& kernel, const Run& run,
                      Approximation& approximation);

// For a graph with a cycle. There kUnbounded says only that no affine functions bound the futures.
Status bound_cycles(const Network& network, lp::Deferral deferral, const lp::Options& kernel,
                    const Run& run, Approximation& approximation);

// Outcomes that stand for others along a ray, with the probability of those. The value of an LP is
// convex in its bounds, so where only these are random, their mean gives valid cuts (Jensen).
struct Representative {
  double probability = 0;
  std::vector<double> numbers;
};
std::vector<Representative> representatives(const Node& node, int first, int end);

}  // namespace lshaped::stochastic::sddp
