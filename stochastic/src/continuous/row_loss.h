#pragma once

#include <optional>
#include <vector>

#include "stochastic/src/continuous/marginal.h"

namespace lshaped::stochastic {

// What a column can add to a row, and the cost of a unit of that.
struct Supply {
  double price = 0;
  Extent extent;
};

// Beale's (1955) H(u) for one row: the expected least cost of supplies that total β − u, where β is
// random. He has one supply each way. With more, or with bounds, the cheapest go first, so the cost
// is a line plus a term of his kind for each change of price.
class RowLoss {
 public:
  struct Line {
    double value = 0;
    double slope = 0;
  };
  struct Kink {
    double at = 0;    // A total of the supplies.
    double rise = 0;  // Of the price there: his g.
  };

  // Nothing if the cost has no least value, or a supply has crossed bounds.
  static std::optional<RowLoss> make(std::vector<Supply> supplies, Marginal demand);

  [[nodiscard]] const Marginal& demand() const { return demand_; }
  // The u for which every β can be met. It is empty, or at infinity, if there are none.
  [[nodiscard]] Extent domain() const;
  // H(u) and its derivative, (6.2) and (6.3).
  [[nodiscard]] Line at(double u) const;
  // The line that H approaches as u goes up or down, with its value at u = 0. It lies below H.
  [[nodiscard]] Line asymptote(bool upwards) const;
  // All the kinks as one, at their centre.
  [[nodiscard]] Kink merged_kink() const;

 private:
  Marginal demand_;
  Extent total_{0, 0};
  Line first_;  // The cost as a function of the total, below the first kink.
  std::vector<Kink> kinks_;
};

}  // namespace lshaped::stochastic
