#pragma once

#include <vector>

#include "lp/src/simplex/iterate.h"

namespace lshaped::lp {

// A reduced cost of the wrong sign, however small, spoils the dual bound if its variable can move
// far. This finds such reduced costs, with duals in twice the precision, and restates the objective
// so that the simplex method sees them (iterative refinement; Gleixner, Steffy and Wolter 2016).
//
// Each function takes a refreshed iterate with its own costs and bounds.
class Refinement {
 public:
  // Whether the duals in doubles fail to show that no such reduced cost exists. `worst` is their
  // largest violation, and `largest_value` that of any variable.
  bool is_in_doubt(const Iterate& iterate, double worst, double largest_value);
  // After a doubt. Corrects the iterate's duals, and says whether a violation is left.
  bool finds_gain(Iterate& iterate);

  // After a gain. The working costs become the reduced costs, magnified until the largest violation
  // is about 1. On the feasible set that is the same objective.
  void magnify(Iterate& iterate) const;
  // Or else: whether weak duality bounds the gain to within `allowed`. Without a bound, a variable
  // whose reduced cost nearly cancels is taken to move a thousand times its value at most.
  [[nodiscard]] bool is_gain_within(const Iterate& iterate, double allowed) const;

 private:
  double negligible_ = 0;  // The violation up to which none counts.
  double largest_gain_ = 0;
  std::vector<int> gainful_;
  std::vector<double> correction_;  // By row.
  SparseVector work_;
};

}  // namespace lshaped::lp
