#pragma once

#include <vector>

#include "stochastic/src/recourse/expected_recourse.h"

namespace lshaped::stochastic {

// A two-stage program as a first stage and an oracle. Where cuts are clearly shorter in the tenders
// χ = Tx, the first stage has those as further columns.
class Decomposition {
 public:
  // Borrows the problem. options.cuts is between 1 and the number of its scenarios.
  Decomposition(const TwoStage& problem, Options options, const Run& run);
  Decomposition(const Decomposition&) = delete;
  Decomposition& operator=(const Decomposition&) = delete;

  // As ExpectedRecourse::resample().
  void resample();

  [[nodiscard]] const lp::Model& first() const { return first_; }
  [[nodiscard]] const decomposition::Linking& linking() const { return linking_; }
  [[nodiscard]] ExpectedRecourse& oracle() { return oracle_; }

  // A plan as a point of that first stage. An empty one stays so.
  [[nodiscard]] std::vector<double> with_tenders(std::vector<double> plan) const;
  // With the plan alone, and with all the work of recourse so far.
  [[nodiscard]] Result result_of(decomposition::Result found) const;

 private:
  const TwoStage& problem_;
  Options options_;
  lp::Model first_;
  decomposition::Linking linking_;
  ExpectedRecourse oracle_;
};

}  // namespace lshaped::stochastic
