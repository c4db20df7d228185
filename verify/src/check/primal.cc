#include "verify/src/check/primal_dual.h"

#include <algorithm>
#include <functional>

#include "verify/src/check/facts.h"

namespace lshaped::verify {
namespace {

constexpr double kIntegrality = 1e-6;
// Rounding a point to doubles moves a row by a share of its terms. The point's author chooses
// those, so the allowance stops at a multiple of the tolerance.
constexpr double kActivityRounding = 1e-13;
constexpr double kMostRounding = 100;

// The limit that it breaks, if any.
std::optional<double> broken_limit(const Sum& sum, double lower, double upper, double tolerance) {
  const Wide rounding =
      std::min<Wide>(kActivityRounding * sum.magnitude, kMostRounding * tolerance);
  const auto allowed = [&](double limit) {
    return tolerance * std::max(1.0, std::abs(limit)) + rounding;
  };
  if (lower > -kInfinity && !(lower - sum.least() <= allowed(lower))) return lower;
  if (upper < kInfinity && !(sum.most() - upper <= allowed(upper))) return upper;
  return std::nullopt;
}

}  // namespace

Sums require_feasible(const lp::Model& model, std::span<const double> x, double tolerance,
                      Sums activities) {
  require_size("values", x.size(), model.columns());
  const auto reject = [](const std::string& name, Wide value, const std::string& fault) {
    throw Rejection(name + " is " + shown(value) + ", " + fault);
  };
  for (int j = 0; j < model.columns(); ++j) {
    if (!std::isfinite(x[j])) reject("column " + model.column_name(j), x[j], "which is not finite");
    if (const auto bound =
            broken_limit({x[j]}, model.column_lower[j], model.column_upper[j], tolerance)) {
      reject("column " + model.column_name(j), x[j], "beyond its bound " + shown(*bound));
    }
  }
  for (const int j : model.integer_columns) {
    if (std::abs(x[j] - std::round(x[j])) > kIntegrality)
      reject("column " + model.column_name(j), x[j], "which is no integer");
  }
  activities.resize(model.rows());
  add_product(model.matrix, x, activities);
  for (int i = 0; i < model.rows(); ++i) {
    if (const auto limit =
            broken_limit(activities[i], model.row_lower[i], model.row_upper[i], tolerance)) {
      reject("row " + model.row_name(i), activities[i].value,
             "give or take " + shown(activities[i].error) + ", against its limit " + shown(*limit));
    }
  }
  return activities;
}

Sum linear_objective(const lp::Model& model, std::span<const double> x) {
  Sum sum;
  sum.add(model.constant);
  for (int j = 0; j < model.columns(); ++j) sum.add(Wide{model.cost[j]} * x[j]);
  return sum;
}

bool has_crossed_bounds(const lp::Model& model) {
  return !std::ranges::equal(model.column_lower, model.column_upper, std::less_equal()) ||
         !std::ranges::equal(model.row_lower, model.row_upper, std::less_equal());
}

}  // namespace lshaped::verify
