#pragma once

#include <map>
#include <span>
#include <vector>

#include "stochastic/src/recourse/scenario_lp.h"

namespace lshaped::stochastic {

// Expected integer recourse, exact where the linking columns are binary: the integer L-shaped
// method. Q is split into its relaxation, which has the usual cuts, and one more group, the surplus
// that integrality costs. The surplus is at least zero, and a cut gives its value at one point.
class IntegerRecourse final : public decomposition::Oracle {
 public:
  // `integers` are columns of the second stage, and `relaxed` is Q without them.
  IntegerRecourse(const TwoStage& problem, std::vector<int> integers,
                  decomposition::Oracle& relaxed, const Options& options, const Run& run);

  [[nodiscard]] int groups() const override { return relaxed_.groups() + 1; }
  decomposition::Answer at_point(std::span<const double> x, double target) override;
  decomposition::Answer along_ray(std::span<const double> direction) override;

  // The cut that the surplus is not negative.
  [[nodiscard]] decomposition::Cut least_surplus() const { return {.group = relaxed_.groups()}; }

 private:
  struct Expectation {
    Status status = Status::kOptimal;
    double value = 0;

    void add(double probability, const Expectation& part);
    // Whether no further scenario can matter.
    [[nodiscard]] bool is_decided() const {
      return status != Status::kOptimal && status != Status::kUnbounded;
    }
  };

  Expectation evaluate(std::span<const double> x);
  [[nodiscard]] Expectation evaluate(const Box& piece, const Pass& pass) const;
  [[nodiscard]] decomposition::Cut point_cut(int group, double height,
                                             std::span<const double> x) const;

  const TwoStage& problem_;
  std::vector<int> integers_;
  decomposition::Linking linking_;  // In x, even if the relaxation has tenders.
  decomposition::Oracle& relaxed_;
  const Options& options_;
  const Run& run_;
  std::vector<Box> pieces_;
  std::map<std::vector<double>, Expectation> known_;  // By the values of the linking columns.
};

}  // namespace lshaped::stochastic
