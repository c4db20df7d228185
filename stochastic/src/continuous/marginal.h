#pragma once

#include <optional>
#include <vector>

#include "stochastic/src/continuous/law.h"

namespace lshaped::stochastic {

// The distribution of one random number: a list of atoms, or constant + scale · a Law.
class Marginal {
 public:
  struct Atom {
    double value = 0;
    double weight = 0;
  };

  explicit Marginal(std::vector<Atom> atoms = {{0, 1}});
  // The scale is not zero, and the law is no single point.
  Marginal(double constant, double scale, const Law& law);

  [[nodiscard]] double mean() const { return mean_; }
  [[nodiscard]] Extent support() const;
  [[nodiscard]] Tail tail(double threshold) const;
  [[nodiscard]] double quantile(double p) const;

 private:
  double mean_ = 0;
  std::vector<double> values_;  // Of the atoms, ascending.
  std::vector<Tail> tails_;     // At each of them, with its own probability included.
  std::optional<Law> law_;
  double constant_ = 0;
  double scale_ = 1;
};

// That of each location's difference from the core, in a program with no tree and no random limit.
// Nothing if one has no closed form: it is a user's sampler, or a sum of laws not all normal.
std::optional<std::vector<Marginal>> find_marginals(const Program& program);

}  // namespace lshaped::stochastic
