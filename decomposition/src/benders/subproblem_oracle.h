#pragma once

#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "decomposition/src/benders/procedure.h"
#include "decomposition/src/benders/tangent.h"
#include "decomposition/src/linking.h"
#include "decomposition/src/subproblem.h"

namespace lshaped::decomposition {

// The loss of Benders's subproblem and of the convex part of f, as a function of y.
// Every cut at a point is rebuilt from its multipliers and the original data.
class SubproblemOracle final : public Oracle {
 public:
  struct Completion {
    std::vector<double> x;
    double loss = 0;
  };

  SubproblemOracle(const BendersProblem& problem, const BendersOptions& options,
                   const Deadline& deadline);

  Answer at_point(std::span<const double> y, double target) override;
  Answer along_ray(std::span<const double> direction) override;
  [[nodiscard]] std::int64_t pivots() const override {
    return procedure_->pivots() + primal_.pivots();
  }

  // Throws an Error if one is not in C.
  std::vector<Cut> starting_cuts();
  // Solves (3.6), if it has an optimum. No limit applies.
  std::optional<Completion> complete(std::span<const double> y);

 private:
  void move_to(std::span<const double> y);
  [[nodiscard]] std::optional<Cut> cut(Multipliers point) const;

  const BendersProblem& problem_;
  const BendersOptions& options_;
  const Deadline& deadline_;
  Linking linking_;
  Subproblem primal_;
  std::unique_ptr<Procedure> procedure_;
  std::vector<double> origin_;  // No shift.

  // At the present y.
  std::vector<double> shift_;  // −F(y)
  Tangent loss_{{}, {}};
  std::vector<Tangent> row_terms_;
};

}  // namespace lshaped::decomposition
