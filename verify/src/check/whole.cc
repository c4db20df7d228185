#include "verify/src/check/facts.h"

#include <Eigen/IterativeLinearSolvers>
#include <algorithm>
#include <limits>

#include "lshaped/base/internal/arithmetic.h"
#include "verify/src/check/primal_dual.h"

namespace lshaped::verify {
namespace {

// What a result restates must be this near to what is recomputed, of max(1, its terms).
constexpr double kStatedValueTolerance = 1e-6;

// offset + entries·x, in twice the precision of a double: far out along a flat direction, the terms
// of a gradient are huge.
Sum precise_dot(double offset, std::span<const lp::Entry> entries, const Vector& x) {
  constexpr Wide kEpsilon = std::numeric_limits<double>::epsilon();
  PreciseSum sum;
  sum.add(1, offset);
  Wide terms = std::abs(offset);
  for (const auto [i, value] : entries) {
    sum.add(value, x[i]);
    terms += std::abs(Wide{value} * x[i]);
  }
  const Wide share = kEpsilon * static_cast<Wide>(entries.size() + 1);
  return {sum.value(), terms, kEpsilon * std::abs(sum.value()) + share * share * terms};
}

// uᵀ hessian x
Sum curvature(const lp::QuadraticModel& model, const Vector& u, const Vector& x) {
  Sum sum;
  for (int j = 0; j < model.hessian.columns(); ++j)
    sum.add(precise_dot(0, model.hessian.column(j), x), u[j]);
  return sum;
}

Sums gradient(const lp::QuadraticModel& model, const Vector& x, int sign) {
  Sums sums = weighted(model.linear.cost, sign);
  for (int j = 0; j < model.hessian.columns(); ++j)
    (sums[j] = {}).add(precise_dot(model.linear.cost[j], model.hessian.column(j), x), sign);
  return sums;
}

// A convex objective lies above its tangent at any point. This one is at x + step.
Sum tangent_bound(const lp::QuadraticModel& model, const Vector& x, const Vector& step, Vector y,
                  double tolerance) {
  const int sign = sign_of(model.linear);
  Sums slopes = gradient(model, x, sign);
  for (int j = 0; j < model.hessian.columns(); ++j)
    add_dot(model.hessian.column(j), step, sign, slopes[j]);
  Sum bound = dual_bound(model.linear, slopes, x, tolerance, y);
  bound.add(sign * model.linear.constant);
  bound.add(curvature(model, x, x), -0.5 * sign);
  bound.add(curvature(model, step, x), -sign);
  bound.add(curvature(model, step, step), -0.5 * sign);
  return bound;
}

// No point in doubles makes the reduced costs of a QP vanish. This finds, by least squares, the
// step and the change in y that would, for the rows and columns that cost the bound their share of
// `slack`.
void correct(const lp::QuadraticModel& model, const Vector& x, Wide slack, Vector& step,
             Vector& y) {
  constexpr int kPasses = 4;
  const lp::Model& linear = model.linear;
  const int n = linear.columns();
  const int sign = sign_of(linear);
  const Wide share = slack / (n + linear.rows());
  Sums activities(linear.rows());
  add_product(linear.matrix, x, activities);
  std::vector<bool> must_vanish(n, false);
  for (int pass = 0; pass < kPasses; ++pass) {
    for (int i = 0; i < linear.rows(); ++i) {
      const double limit = y[i] > 0 ? linear.row_lower[i] : linear.row_upper[i];
      if (!(y[i] * (activities[i].value - limit) <= share)) y[i] = 0;
    }
    Sums reduced = gradient(model, x, sign);
    Eigen::VectorXd residuals = Eigen::VectorXd::Zero(n);
    std::vector<Eigen::Triplet<double>> entries;
    for (int j = 0; j < n; ++j) {
      add_dot(model.hessian.column(j), step, sign, reduced[j]);
      add_dot(linear.matrix.column(j), y, -1, reduced[j]);
      const Wide rate = reduced[j].value;
      const double bound = rate > 0 ? linear.column_lower[j] : linear.column_upper[j];
      const bool is_rounding = std::abs(rate) <= kReducedCostRounding * reduced[j].magnitude;
      if (x[j] != bound && (is_rounding || rate * (x[j] - bound) > share)) must_vanish[j] = true;
      if (!must_vanish[j]) continue;
      residuals[j] = static_cast<double>(rate);
      for (const auto [k, value] : model.hessian.column(j))
        entries.emplace_back(j, k, -sign * value);
      for (const auto [i, value] : linear.matrix.column(j))
        entries.emplace_back(j, n + i, y[i] != 0 ? value : 0);
    }
    Eigen::SparseMatrix<double> system(n, n + linear.rows());
    system.setFromTriplets(entries.begin(), entries.end());
    Eigen::LeastSquaresConjugateGradient<Eigen::SparseMatrix<double>> solver(system);
    const Eigen::VectorXd change =
        solver.setTolerance(1e-12).setMaxIterations(300).solve(residuals);
    if (!change.allFinite()) return;
    for (int j = 0; j < n; ++j) step[j] += change[j];
    for (int i = 0; i < linear.rows(); ++i) {
      y[i] += change[n + i];
      if (std::abs(y[i]) <= kReducedCostRounding * std::abs(change[n + i])) y[i] = 0;
    }
  }
}

// From the duals as they are if that is near enough to `value`, and otherwise from corrected ones.
Sum best_bound(const lp::QuadraticModel& model, const Vector& x, Vector y, Wide value,
               const Tolerances& tolerances) {
  const double tolerance = tolerances.optimality;
  const Wide slack = tolerances.allowed_gap(static_cast<double>(value)) / 2;
  Vector step(model.linear.columns(), 0.0);
  if (model.is_linear()) return tangent_bound(model, x, step, y, tolerance);
  require_size("multipliers", y.size(), model.linear.rows());
  if (!is_convex(model.hessian, sign_of(model.linear)))
    throw Rejection("the objective curves the wrong way, so that duals prove no bound");
  try {
    if (const Sum plain = tangent_bound(model, x, step, y, tolerance);
        plain.least() >= value - slack)
      return plain;
  } catch (const Rejection&) {  // NOLINT(bugprone-empty-catch): the next attempt gives the reason.
  }
  correct(model, x, slack, step, y);
  return tangent_bound(model, x, step, y, tolerance);
}

// The objective is linear along a ray that keeps hessian x as it is.
lp::Model with_hessian_rows(const lp::QuadraticModel& model) {
  lp::Model stacked = model.linear;
  if (model.is_linear()) return stacked;
  stacked.matrix = model.linear.matrix.transposed();
  for (int j = 0; j < model.linear.columns(); ++j) {
    stacked.matrix.add_column(model.hessian.column(j));
    stacked.row_lower.push_back(0);
    stacked.row_upper.push_back(0);
    if (!stacked.row_names.empty())
      stacked.row_names.push_back(model.linear.column_name(j) + " of the Hessian");
  }
  stacked.matrix = stacked.matrix.transposed();
  return stacked;
}

void require_restated(const std::optional<Vector>& stated, const Sums& sums, const char* what,
                      const std::function<std::string(int)>& name_of) {
  if (!stated) return;
  require_size("restated numbers", stated->size(), sums.size());
  for (int k = 0; k < std::ssize(sums); ++k) {
    if (sums[k].distance((*stated)[k]) <=
        kStatedValueTolerance * std::max<Wide>(1, sums[k].magnitude))
      continue;
    throw Rejection(what + name_of(k) + " is given as " + shown((*stated)[k]) + ", but is " +
                    shown(sums[k].value));
  }
}

// What the solver means by optimal: every price beyond the tolerance rests on its limit.
void require_complementary(const lp::Model& model, const Claim& claim, const Sums& activities,
                           const Sums& reduced, const Tolerances& tolerances) {
  Wide total = 0;
  const auto add = [&](const Sum& price, double cost, Wide value, double lower, double upper) {
    const Wide allowed = tolerances.optimality * std::max(1.0, std::abs(cost)) +
                         kReducedCostRounding * price.magnitude;
    if (std::abs(price.value) <= allowed) return;
    total += price.value * (value - (sign_of(model) * price.value > 0 ? lower : upper));
  };
  for (int i = 0; i < model.rows(); ++i)
    add({(*claim.duals)[i]}, 0, activities[i].value, model.row_lower[i], model.row_upper[i]);
  for (int j = 0; j < model.columns(); ++j) {
    add(reduced[j], model.cost[j], (*claim.solution)[j], model.column_lower[j],
        model.column_upper[j]);
  }
  if (std::abs(total) <= tolerances.allowed_gap(claim.objective.value_or(0))) return;
  throw Rejection("the duals do not fit the solution: they leave a gap of " +
                  shown(std::abs(total)));
}

// No proof rests on these numbers as they stand, but a reader may.
void require_restatements(const lp::QuadraticModel& model, const Claim& claim, bool is_proven,
                          const Tolerances& tolerances) {
  const lp::Model& linear = model.linear;
  if (!claim.solution) return;
  Sums activities(linear.rows());
  add_product(linear.matrix, *claim.solution, activities);
  require_restated(claim.activities, activities, "the activity of row ",
                   [&](int i) { return linear.row_name(i); });
  if (!claim.duals) return;
  require_size("duals", claim.duals->size(), linear.rows());
  Sums reduced = gradient(model, *claim.solution, 1);
  for (int j = 0; j < linear.columns(); ++j)
    add_dot(linear.matrix.column(j), *claim.duals, -1, reduced[j]);
  require_restated(claim.reduced_costs, reduced, "the reduced cost of column ",
                   [&](int j) { return linear.column_name(j); });
  // A QP's duals carry the rounding of its gradient, which a proof has allowed for.
  if (claim.status == "optimal" && (model.is_linear() || !is_proven))
    require_complementary(linear, claim, activities, reduced, tolerances);
}

}  // namespace

Facts establish(const lp::QuadraticModel& model, const std::string& status, Certificate evidence,
                const Tolerances& tolerances) {
  const lp::Model& linear = model.linear;
  const int sign = sign_of(linear);
  const bool is_continuous = linear.integer_columns.empty();
  Facts facts;
  if (status == "infeasible") {
    facts.is_infeasible = has_crossed_bounds(linear);
    if (facts.is_infeasible || !evidence.duals) return facts;
    require_contradiction(
        dual_bound(linear, Sums(linear.columns()), {}, tolerances.optimality, *evidence.duals));
    facts.is_infeasible = true;
    return facts;
  }

  if (!evidence.values) return facts;
  const Vector& x = *evidence.values;
  require_feasible(linear, x, tolerances.feasibility);
  facts.is_feasible = true;
  facts.value.emplace().add(linear_objective(linear, x), sign);
  facts.value->add(curvature(model, x, x), 0.5 * sign);
  if (status == "optimal" && is_continuous && evidence.duals)
    facts.bound = best_bound(model, x, *evidence.duals, facts.value->value, tolerances);
  if (status == "unbounded" && is_continuous && evidence.ray) {
    require_descent(
        descent(with_hessian_rows(model), sign, {}, tolerances.feasibility, *evidence.ray));
    facts.has_ray = true;
  }
  return facts;
}

Finding check(const lp::QuadraticModel& model, const Claim& claim, const Tolerances& tolerances) {
  Certificate evidence{.values = claim.solution, .duals = claim.farkas, .ray = claim.ray};
  if (claim.status != "infeasible") {
    evidence.duals = claim.duals;
    if (evidence.duals) {
      for (double& dual : *evidence.duals) dual *= sign_of(model.linear);
    }
  }
  const auto judge_with = [&](const std::string& lack) {
    return judge(model.linear, claim, tolerances, [&] {
      Facts facts = establish(model, claim.status, evidence, tolerances);
      if (facts.is_feasible)
        require_restatements(model, claim, facts.bound.has_value(), tolerances);
      facts.lack = lack;
      return facts;
    });
  };
  Finding finding =
      judge_with("the result lacks the duals, Farkas proof or ray that would prove it");
  if (finding.verdict != Verdict::kRejected || claim.status != "optimal") return finding;
  // Duals may be all that the solver promises, and still fall short of a proof.
  evidence.duals.reset();
  return judge_with("the duals fit within --optimality-tolerance, but are no proof: " +
                    finding.reason);
}

}  // namespace lshaped::verify
