#pragma once

#include "stochastic/src/sampling/uniforms.h"

namespace lshaped::stochastic {

// A valid program with all its factors in Program::factors or Program::continuous_factors: a tree
// of two stages becomes a list. Throws an Error for a deeper tree.
Program without_tree(Program program);

// No sample serves two of these.
enum class Purpose : std::uint8_t {
  kReplication,
  kSelection,
  kEvaluation,
  kTraining,
  kForesight,
  kMeans,
};

// The program, which has no tree, with draws in place of its factors. A replication is a tree of at
// most sampling.samples scenarios, with a factor for each stage. Any other sample has one factor,
// of that many *paths* through all the stages. With two stages these are alike. Every outcome of
// every sample sets the same locations in the same order. Throws Stopped if the run expires first.
Program draw_for(Purpose purpose, int index, const Program& program, const Sampling& sampling,
                 const Run& run = Run());

}  // namespace lshaped::stochastic
