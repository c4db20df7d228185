#pragma once

#include <algorithm>
#include <cmath>

#include "lshaped/stochastic/program.h"
#include "tests/support/random_lp.h"

namespace lshaped::testing {

// Gives a problem of small integers the numbers of real models: prices from 10⁻⁹ to 10³, quantities
// up to 10⁸, penalties up to 10⁶ and probabilities down to 10⁻⁶. A quantity is a whole multiple of
// what it was, so a tie stays exact, and no answer turns on how the data were rounded.
class Magnitudes {
 public:
  explicit Magnitudes(Dice& dice)
      : dice_(dice),
        price_(draw(-7, 1)),
        quantity_(std::round(draw(0, 7))),
        penalty_(draw(0, 5)),
        price_decades_(dice.between(0, 2)) {}

  lp::Model operator()(lp::Model model) {
    for (int j = 0; j < model.columns(); ++j) {
      const bool is_penalty = model.matrix.column(j).size() == 1 && model.column_lower[j] == 0 &&
                              model.column_upper[j] == kInfinity &&
                              model.cost[j] * (model.sense == lp::Sense::kMaximize ? -1 : 1) > 0;
      model.cost[j] *= factors_.emplace_back(is_penalty ? penalty_ * draw(-1, 0) : price());
      if (std::ranges::count(model.integer_columns, j) == 0) {
        model.column_lower[j] *= quantity_;
        model.column_upper[j] *= quantity_;
        continue;
      }
      model.cost[j] *= quantity_;
      for (int k = model.matrix.starts[j]; k < model.matrix.starts[j + 1]; ++k)
        model.matrix.entries[k].value *= quantity_;
    }
    for (double& limit : model.row_lower) limit *= quantity_;
    for (double& limit : model.row_upper) limit *= quantity_;
    return model;
  }

  stochastic::Program operator()(stochastic::Program program) {
    program.core = (*this)(std::move(program.core));
    for (stochastic::Factor& factor : program.factors) {
      convert(program, factor.outcomes);
      std::vector<double>& probabilities = factor.outcomes.probabilities;
      double total = 0;
      for (double& probability : probabilities) total += probability *= rarity();
      for (double& probability : probabilities) probability /= total;
    }
    convert(program, program.tree.nodes);
    return program;
  }

  double price() { return price_ * draw(-price_decades_, price_decades_ + 0.3); }
  [[nodiscard]] double quantity() const { return quantity_; }

 private:
  double draw(double low, double high) {
    return std::pow(10.0, low + (high - low) * dice_.between(0, 99'999) / 1e5);
  }
  double rarity() { return dice_.percent(30) ? draw(-6, 0) : 1; }

  void convert(const stochastic::Program& program, stochastic::Outcomes& outcomes) const {
    using enum stochastic::Location::Kind;
    for (auto& [at, value] : outcomes.values.entries) {
      const auto [kind, row, column] = program.locations[at];
      if (kind == kCost) {
        value *= factors_[column];
      } else if (kind != kCoefficient && kind != kConstant) {
        value *= quantity_;
      }
    }
  }

  Dice& dice_;
  double price_;
  double quantity_;
  double penalty_;
  double price_decades_;
  std::vector<double> factors_;  // Of the columns' costs.
};

}  // namespace lshaped::testing
