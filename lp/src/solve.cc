#include "lshaped/lp/solve.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <optional>

#include "lp/src/cancellation.h"
#include "lp/src/deadline.h"
#include "lp/src/far_bounds.h"
#include "lp/src/kkt.h"
#include "lp/src/presolve/presolve.h"
#include "lp/src/requirements.h"
#include "lp/src/units.h"
#include "lshaped/lp/error.h"
#include "lshaped/lp/simplex.h"

namespace lshaped::lp {
namespace {

// Removing a smaller share of the rows and of the columns does not pay for a second Simplex.
constexpr double kLeastReduction = 0.02;

// The limits of one solve, shared by the Simplex runs that it is made of.
class Stages {
 public:
  explicit Stages(const Limits& limits) : deadline_(limits), most_pivots_(limits.iteration_limit) {}

  [[nodiscard]] const Deadline& deadline() const { return deadline_; }
  [[nodiscard]] std::int64_t pivots() const { return pivots_; }

  Status run(Simplex& simplex) {
    Limits limits = deadline_.remaining();
    limits.time_limit = std::max(limits.time_limit, 0.0);
    limits.iteration_limit = most_pivots_ - pivots_;
    simplex.set_limits(limits);
    const Status status = simplex.solve();
    pivots_ += simplex.pivots();
    return status;
  }

 private:
  Deadline deadline_;
  std::int64_t most_pivots_;
  std::int64_t pivots_ = 0;
};

bool is_worth_solving(const Model& reduced, const Model& original) {
  return reduced.rows() < (1 - kLeastReduction) * original.rows() ||
         reduced.columns() < (1 - kLeastReduction) * original.columns();
}

// Whether the numbers of a reduced model have stayed finite.
bool is_valid(const Model& reduced) {
  try {
    validate(reduced);
    return true;
  } catch (const Error&) {
    return false;
  }
}

// The basis at which the presolved LP ends: optimal, or close to a proof that there is no optimum.
std::optional<Basis> presolved_basis(const Model& model, const Options& options, Stages& stages) {
  const presolve::Presolved presolved(model, stages.deadline());
  if (!is_worth_solving(presolved.model(), model) || !is_valid(presolved.model()))
    return std::nullopt;
  Simplex simplex(presolved.model(), options);
  if (stages.run(simplex) == Status::kNumericalFailure) return std::nullopt;
  return presolved.postsolve(simplex);
}

Solution solve_from(const std::optional<Basis>& basis, const Model& model, const Options& options,
                    Stages& stages) {
  Simplex simplex(model, options);
  if (basis) simplex.set_basis(*basis);
  stages.run(simplex);
  Solution solution = simplex.solution();
  check_cancellation(model, simplex, options, solution);
  solution.pivots = stages.pivots();
  return solution;
}

Solution solve_as_given(const Model& model, const Options& options, Stages& stages) {
  // A callback must see the caller's own variables.
  if (options.presolve && !options.on_iteration) {
    if (const std::optional<Basis> basis = presolved_basis(model, options, stages)) {
      Solution solution = solve_from(basis, model, options, stages);
      if (solution.status != Status::kNumericalFailure) return solution;
    }
  }
  return solve_from(std::nullopt, model, options, stages);
}

// The kernel's own scaling can then leave the variables so far apart in size, that it takes for
// noise what would refute its answer.
bool has_wide_range(const SparseMatrix& matrix) {
  constexpr double kWide = 1e8;
  double least = kInfinity;
  double greatest = 0;
  for (const Entry& entry : matrix.entries) {
    if (entry.value != 0) least = std::min(least, std::abs(entry.value));
    greatest = std::max(greatest, std::abs(entry.value));
  }
  return greatest > kWide * least;
}

// In awkward units a real gain can pass for zero, so an answer in those may not be the worse one.
bool falls_behind(const Solution& own, const Solution& fitted, const Model& model,
                  const Options& options) {
  if (fitted.status == Status::kNumericalFailure || own.status == Status::kLimit) return false;
  if (own.status != fitted.status) return true;
  return own.status == Status::kOptimal &&
         sign_of(model.sense) * (own.objective - fitted.objective) >
             10 * options.optimality_tolerance * std::max(1.0, std::abs(own.objective));
}

// A point must meet the tolerances in the model's own units too.
Solution confirmed(Solution fitted, const Model& model, const Options& options, Stages& stages) {
  if (fitted.status == Status::kOptimal) {
    Solution own = solve_from(fitted.basis, model, options, stages);
    if (own.status == Status::kOptimal && !falls_behind(own, fitted, model, options)) return own;
  }
  if (std::ssize(fitted.values) == model.columns() &&
      !is_feasible(model, fitted.values, options.feasibility_tolerance))
    fitted = without_point(model, Status::kNumericalFailure);
  fitted.pivots = stages.pivots();
  return fitted;
}

// Units take longer to fit than scales, so they come first only where they are likely to matter.
Solution solve_in_any_units(const Model& model, const Options& options, const Limits& limits) {
  Stages stages(limits);
  std::optional<Solution> plain;
  if (!has_wide_range(model.matrix)) plain = solve_as_given(model, options, stages);
  if (plain && plain->status != Status::kNumericalFailure) return *std::move(plain);
  const std::vector<double> units = UnitFit(model).free_units();
  if (units.empty()) return plain ? *std::move(plain) : solve_as_given(model, options, stages);

  const Solution fitted =
      to_own_units(solve_as_given(in_units(model, units), options, stages), model, units);
  Solution solution = confirmed(fitted, model, options, stages);
  if (plain || solution.status != Status::kNumericalFailure) return solution;
  Solution own = solve_as_given(model, options, stages);
  solution.pivots = own.pivots;
  return falls_behind(own, fitted, model, options) ? solution : own;
}

}  // namespace

Solution solve(const Model& model, const Options& options) {
  require_solvable(model, options);
  // A callback must see a single run.
  if (!options.scaling || options.on_iteration) {
    Stages stages(options.limits);
    return solve_as_given(model, options, stages);
  }
  const auto run = [&](const Model& relaxed, const Limits& limits) {
    return solve_in_any_units(relaxed, options, limits);
  };
  return solve_near_first(model, options.limits, run, &Solution::values, &Solution::pivots);
}

}  // namespace lshaped::lp
