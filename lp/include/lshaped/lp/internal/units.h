#pragma once

#include <span>
#include <vector>

#include "lshaped/lp/model.h"
#include "lshaped/lp/solution.h"

// The tolerances are absolute for numbers below 1, and rounding swamps them for huge ones. So a
// problem that is written in awkward units is solved in others.
namespace lshaped::lp {

// Estimates the size of each variable from the numbers around it, by a robust least-squares fit of
// their logarithms (after Curtis and Reid 1972). The sizes do not depend on the units of the data.
// Stored checkpoints hold cuts in these units, so a change to the fit needs a migration.
class UnitFit {
 public:
  static constexpr double kLargestBound = 1e9;  // From here on, one says nothing of a size.

  explicit UnitFit(int variables);
  // The variables are the columns and then the rows. Integer columns keep their unit.
  explicit UnitFit(const Model& model);

  void keep_unit(int variable) { is_pinned_[variable] = true; }

  // Each of these ignores zeros and infinities.
  void add_entry(int row_variable, int column, double value);
  void add_value(int variable, double value);
  void add_bounds(int variable, double lower, double upper);
  void add_cost(int variable, double cost);
  // A value that may well be untypical.
  void add_hint(int variable, double value);

  // A power of two for each variable; or none, if the problem's own units will do. No unit is above
  // 1, since that would loosen the feasibility tolerance, and a big M or a loose bound can make a
  // small variable look large.
  [[nodiscard]] std::vector<double> units() const { return fitted(0); }
  // The same without that limit, for an answer that is checked in the problem's own units.
  [[nodiscard]] std::vector<double> free_units() const { return fitted(kLargestUnit); }

  // The estimates themselves, as powers of two.
  [[nodiscard]] std::vector<double> typical_sizes() const;

 private:
  static constexpr double kLargestUnit = 80;  // An exponent of two.

  // The size of one node is about 2^exponent times that of the other.
  struct Link {
    int to = 0;
    int from = 0;
    double exponent = 0;
    double weight = 0;
  };

  [[nodiscard]] std::vector<double> fitted(double most_exponent) const;
  [[nodiscard]] std::vector<double> sizes(std::span<const Link> given) const;  // As exponents.
  [[nodiscard]] std::vector<double> sizes_by_cost() const;
  void link(int to, int from, double ratio, double weight);
  void fit(std::span<const Link> links, std::vector<double>& exponents) const;

  int objective_;  // These two nodes follow the variables.
  int one_;
  std::vector<Link> links_;
  double noise_ = 0;  // Values up to this stand for zero.
  std::vector<bool> is_pinned_;
};

// The change from a problem's own units to those in which it is solved, and back. A value in the
// new units is the old one over its unit.
struct Units {
  std::vector<double> variables;  // The columns and then the rows. Empty means ones.
  double objective = 1;           // A negative one makes a maximisation a minimisation.

  [[nodiscard]] bool are_own() const { return variables.empty() && objective == 1; }
  [[nodiscard]] double of(int variable) const {
    return variables.empty() ? 1 : variables[variable];
  }

  [[nodiscard]] Model convert(Model model) const;

  [[nodiscard]] double own_objective(double value) const { return objective * value + 0.0; }
  void restore_bounds(double& lower, double& upper) const;
  // The objective and the bounds of any result.
  void restore_objectives(auto& result) const {
    result.objective = own_objective(result.objective);
    restore_bounds(result.lower_bound, result.upper_bound);
  }
  [[nodiscard]] Solution restore(Solution solution, int columns) const;
};

// A unit in which the objective is minimised. If every cost is tiny, the tolerances would take them
// all for zero, so the unit is then their size.
double objective_unit(Sense sense, double largest_cost = 0);

// Each element by its unit, as far as both lists go.
void multiply(std::span<double> values, std::span<const double> units);
void divide(std::span<double> values, std::span<const double> units);

}  // namespace lshaped::lp
