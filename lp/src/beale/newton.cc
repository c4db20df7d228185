// Beale (1955), §1: at each stage, minimise the quadratic function that has the same first and
// second derivatives. A line search makes that converge from any start.

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "lp/src/beale/walk.h"
#include "lshaped/lp/convex.h"
#include "lshaped/lp/error.h"
#include "lshaped/lp/internal/hessian.h"
#include "lshaped/lp/internal/kkt.h"
#include "lshaped/lp/internal/requirements.h"

namespace lshaped::lp {
namespace {

constexpr double kArmijo = 1e-4;  // The share of the predicted fall that a step must achieve.
constexpr double kValueAccuracy = 1e-14;  // In the function's value, relatively.
constexpr int kMostHalvings = 60;
constexpr int kMostIterations = 1000;
constexpr double kDivergence = 1e15;  // At a point this large, a step of one is lost to rounding.

// matrix + shift · I, of order n.
SparseMatrix shifted(const SparseMatrix& matrix, double shift, int n) {
  SparseMatrix result{.rows = n};
  for (int j = 0; j < n; ++j) {
    double diagonal = shift;
    for (const Entry& entry : matrix.entries.empty() ? std::span<Entry>() : matrix.column(j)) {
      if (entry.index == j) diagonal += entry.value;
      if (entry.index != j) result.entries.push_back(entry);
    }
    result.entries.push_back({j, diagonal});
    result.close_column();
  }
  return result;
}

Options for_quadratic_models(Options options) {
  options.limits.iteration_limit = Limits().iteration_limit;
  options.on_iteration = nullptr;
  return options;
}

class Newton {
 public:
  Newton(const Model& model, const SmoothFunction& function, const Options& options)
      : model_(model),
        function_(function),
        options_(options),
        run_(options.limits),
        inner_(for_quadratic_models(options)),
        quadratic_{.linear = model},
        walk_(model, inner_) {}

  Solution run(std::vector<double> start) {
    std::optional<Solution> outcome = walk_.start();
    if (!outcome) outcome = project(std::move(start));
    while (!outcome) outcome = iterate();
    outcome->pivots = walk_.steps();
    return *std::move(outcome);
  }

 private:
  [[nodiscard]] double value_at(std::span<const double> x) const {
    return model_.constant + dot(model_.cost, x) + function_.value(x);
  }

  void arrive(std::vector<double> x, double objective) {
    x_ = std::move(x);
    objective_ = objective;
    gradient_ = function_.gradient(x_);
    require_size("the gradient", gradient_.size(), model_.columns());
    for (int j = 0; j < model_.columns(); ++j) {
      require_finite("the gradient's element", j, gradient_[j]);
      gradient_[j] += model_.cost[j];
    }
    walk_.jump(x_);
  }

  // Minimises gradient·(x − x_) + ½ (x − x_)ᵀ (hessian + damping · I) (x − x_).
  Solution solve_model(const SparseMatrix& hessian, double damping) {
    quadratic_.hessian = shifted(hessian, damping, model_.columns());
    quadratic_.linear.cost = times(quadratic_.hessian, x_);
    std::ranges::transform(gradient_, quadratic_.linear.cost, quadratic_.linear.cost.begin(),
                           std::minus());
    return walk_to_optimum(quadratic_, walk_, inner_);
  }

  std::optional<Solution> project(std::vector<double> start) {
    x_ = std::move(start);
    gradient_.assign(model_.columns(), 0.0);
    Solution nearest = solve_model({}, 1);
    if (nearest.status != Status::kOptimal) return without_point(model_, nearest.status);
    const double objective = value_at(nearest.values);
    if (!std::isfinite(objective))
      throw Error("the function is not finite at the feasible point nearest to the start");
    arrive(std::move(nearest.values), objective);
    return std::nullopt;
  }

  std::optional<Solution> iterate() {
    if (stopped_ || iterations_ >= options_.limits.iteration_limit || walk_.is_at_limit())
      return outcome(Status::kLimit);
    if (++iterations_ > kMostIterations || largest_magnitude(x_) > kDivergence)
      return outcome(Status::kNumericalFailure);

    quadratic_.hessian = function_.hessian(x_);
    validate_hessian(quadratic_);
    if (!require_convex(quadratic_, run_)) return outcome(Status::kLimit);
    const SparseMatrix hessian = std::move(quadratic_.hessian);
    Solution target = solve_model(hessian, 0);
    if (target.status == Status::kUnbounded || target.status == Status::kNumericalFailure) {
      // The model is too flat here. Damp it, for a step about as long as the point itself.
      walk_.jump(x_);
      target = solve_model(hessian, largest_magnitude(gradient_) / (1 + largest_magnitude(x_)));
    }
    if (target.status == Status::kLimit) return outcome(Status::kLimit);
    if (target.status != Status::kOptimal) return outcome(Status::kNumericalFailure);

    const double step = search(target.values);
    stopped_ = options_.on_iteration && !options_.on_iteration({.number = iterations_,
                                                                .algorithm = Algorithm::kPrimal,
                                                                .entering = kFreeVariable,
                                                                .leaving = kFreeVariable,
                                                                .step = step,
                                                                .objective = objective_});
    Solution solution = check_optimum(model_, x_, objective_, gradient_, target.duals, options_);
    if (solution.status == Status::kOptimal || step == 0) return solution;
    return std::nullopt;
  }

  // Halves the step to the target until the function falls enough. Returns the share taken.
  double search(std::span<const double> target) {
    double slope = 0;
    for (int j = 0; j < model_.columns(); ++j) slope += gradient_[j] * (target[j] - x_[j]);
    const double noise = kValueAccuracy * std::max(1.0, std::abs(objective_));
    std::vector<double> x(x_.size());
    for (int halvings = 0; halvings < kMostHalvings; ++halvings) {
      const double step = std::ldexp(1, -halvings);
      for (int j = 0; j < model_.columns(); ++j) x[j] = std::lerp(x_[j], target[j], step);
      const double objective = value_at(x);
      if (!std::isfinite(objective) || objective > objective_ + kArmijo * step * slope + noise)
        continue;
      arrive(std::move(x), objective);
      return step;
    }
    return 0;
  }

  [[nodiscard]] Solution outcome(Status status) const {
    return with_point(model_, status, x_, objective_, options_);
  }

  const Model& model_;
  const SmoothFunction& function_;
  const Options& options_;
  Run run_;
  Options inner_;
  QuadraticModel quadratic_;
  Walk walk_;

  std::vector<double> x_;
  std::vector<double> gradient_;
  double objective_ = kInfinity;
  std::int64_t iterations_ = 0;
  bool stopped_ = false;
};

}  // namespace

Solution minimize_smooth(const Model& model, const SmoothFunction& function,
                         std::span<const double> start, const Options& options) {
  require_solvable(model, options);
  if (model.sense != Sense::kMinimize) throw Error("a convex function can only be minimised");
  if (!function.value || !function.gradient || !function.hessian)
    throw Error("Newton's method needs the function's value, gradient and Hessian");
  std::vector<double> x(start.begin(), start.end());
  if (x.empty()) x.resize(model.columns(), 0.0);
  require_size("the start", x.size(), model.columns());
  for (int j = 0; j < model.columns(); ++j) require_finite("the start's column", j, x[j]);
  return Newton(model, function, options).run(std::move(x));
}

}  // namespace lshaped::lp
