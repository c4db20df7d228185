#pragma once

#include <vector>

#include "lp/src/simplex/iterate.h"

// The checks that stand between a simplex method's claim and the user. They use the problem's own
// bounds and costs, and nothing of the factorization.
namespace lshaped::lp {

// How far an iterate is from optimal in the model's units, as multiples of what is allowed.
struct Errors {
  double bounds = 0;         // Of the variables, with row activities recomputed from the columns.
  double reduced_costs = 0;  // Of the wrong sign.
  double equations = 0;      // Drift of the values and duals from the equations that define them.

  bool is_bound_crossed = false;  // However slightly.
  double largest_value = 1;       // Scaled, and at least 1.

  [[nodiscard]] bool are_within(double multiple) const {
    return bounds <= multiple && reduced_costs <= multiple && equations <= multiple;
  }
};

class Certifier {
 public:
  // The iterate must be refreshed, with its own bounds.
  Errors primal_errors(const Iterate& iterate, double tolerance);
  // Adds the dual side. The iterate must have its own costs too. `worst` is its largest violation.
  static void add_dual_errors(const Iterate& iterate, double tolerance, double worst,
                              Errors& errors);

 private:
  struct Sum {
    double value = 0;
    double magnitude = 0;
  };
  std::vector<Sum> activities_;
};

// The error in the scaled objective that an optimality tolerance allows.
double allowed_error(const Iterate& iterate, double tolerance);

// A variable within the tolerance of its bounds can still falsify the objective: by its own cost,
// if that is a huge penalty, or `by_others`, since putting it right may take one that is. Lists
// such variables as infeasible, and says whether there were any.
bool list_costly_violations(Iterate& iterate, double tolerance, double largest_value,
                            bool by_others);

// A penalty that is basic at its bound magnifies its own rounding, and makes the duals huge. Lists
// such columns as just infeasible, so that they leave the basis, and says whether there were any.
bool list_idle_penalties(Iterate& iterate, double tolerance, double largest_value);

// Whether sign · multipliers is a Farkas proof; `farkas` receives it.
bool proves_infeasible(const Iterate& iterate, const SparseVector& multipliers, double sign,
                       std::vector<double>& farkas);

// Whether the tableau's column, for `entering` moving by `sign`, is an improving ray; `ray`
// receives it, by variable.
bool proves_unbounded(const Iterate& iterate, int entering, double sign, std::vector<double>& ray);

}  // namespace lshaped::lp
