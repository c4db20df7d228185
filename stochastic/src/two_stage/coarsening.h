#pragma once

#include "stochastic/src/two_stage/box.h"

// Small stand-ins for a two-stage program, whose solutions make good starting points.
namespace lshaped::stochastic {

// One LP: the first stage, a second stage at the mean of each of `count` boxes, and at no cost the
// second stages of `guards`, which are scenarios that must be feasible too.
lp::Model coarse_lp(const TwoStage& problem, int count, std::span<const Scenario> guards = {});

// The program with one scenario for each of `count` boxes, which has the probability of its box.
TwoStage stratified_sample(const TwoStage& problem, int count);

}  // namespace lshaped::stochastic
