#pragma once

#include <memory>

#include "stochastic/src/nested/layout.h"
#include "stochastic/src/nested/reply.h"
#include "stochastic/src/recourse/procedure.h"

namespace lshaped::stochastic::nested {

// Solves sibling leaves by bunching. Each parent is a pass of its own, and the stored bases serve
// all the parents that this object meets.
class Leaves {
 public:
  Leaves(const TwoStage& problem, const decomposition::Linking& linking, const Options& options,
         double memory);

  void begin(const History& x, bool is_direction, const Limits& limits);
  // Weighted by the leaves' probabilities.
  Reply evaluate(const Box& piece);

  [[nodiscard]] Counts counts() const { return lp_.all_counts(); }

 private:
  double follow_ray(const Box& piece);

  const TwoStage& problem_;
  const decomposition::Linking& linking_;
  ScenarioLp lp_;
  std::unique_ptr<Procedure> procedure_;
  Tally tally_;
  Pass pass_;
  Anchor anchor_;
  bool is_direction_ = false;
};

}  // namespace lshaped::stochastic::nested
