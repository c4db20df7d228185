#pragma once

#include <optional>
#include <vector>

#include "lshaped/decomposition/internal/linking.h"
#include "lshaped/decomposition/internal/subproblem.h"
#include "lshaped/decomposition/lshaped.h"

namespace lshaped::decomposition {

// The second stage of an L-shaped minimisation, as a function of the first.
class SecondStageOracle : public Oracle {
 public:
  SecondStageOracle(const LShapedProgram& program, const Options& options, const Run& run)
      : linking_(program.technology), subproblem_(program.second, options, run), run_(run) {}

  [[nodiscard]] std::vector<int> linking_columns() const override { return linking_.columns(); }
  Answer at_point(std::span<const double> x, double target) override;
  Answer along_ray(std::span<const double> direction) override;

  // Appends the second stage's best columns to a point, and returns Q; or nothing, if that has no
  // optimum. It is for the end of a run, so no limit applies.
  virtual std::optional<double> complete(std::vector<double>& x);

 protected:
  virtual void move_to(std::span<const double> x) { linking_.shift(x, shift_); }

  Linking linking_;
  Subproblem subproblem_;
  Run run_;
  std::vector<double> shift_;

 private:
  [[nodiscard]] Answer answer(const Support& support, double value) const;
};

}  // namespace lshaped::decomposition
