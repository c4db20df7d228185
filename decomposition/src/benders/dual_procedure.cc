// Procedure 4.1 of Benders (1962): min (b − F(y))ᵀu over P = {Aᵀu ≥ c, u ≥ 0}, his (4.21).

#include <cmath>

#include "decomposition/src/benders/procedure.h"
#include "lshaped/base/internal/tolerances.h"
#include "lshaped/lp/internal/kkt.h"

namespace lshaped::decomposition {
namespace {

constexpr int kMostLevellings = 4;

// A column of the dual, for one finite limit or bound. It adds `sign` times itself to u.
struct Price {
  int row = -1;  // −1 for a bound of x.
  double sign = 1;
  double limit = 0;
};

struct Dual {
  lp::Model model;
  std::vector<Price> prices;
};

Dual dual_of(const lp::Model& primal) {
  Dual dual;
  for (const double cost : primal.cost) dual.model.add_row(-cost, -cost);
  const auto add = [&](int row, double lower, double upper, std::span<const lp::Entry> entries) {
    for (const auto& [sign, limit] : {std::pair(1.0, upper), std::pair(-1.0, lower)}) {
      if (!std::isfinite(limit) || (sign < 0 && lower == upper)) continue;
      for (const auto [j, value] : entries) dual.model.matrix.entries.push_back({j, sign * value});
      dual.model.add_column(sign * limit, lower == upper ? -kInfinity : 0, kInfinity);
      dual.prices.push_back({row, sign, limit});
    }
  };
  const lp::SparseMatrix rows = primal.matrix.transposed();
  for (int i = 0; i < primal.rows(); ++i)
    add(i, primal.row_lower[i], primal.row_upper[i], rows.column(i));
  for (int j = 0; j < primal.columns(); ++j)
    add(-1, primal.column_lower[j], primal.column_upper[j], std::vector<lp::Entry>{{j, 1}});
  return dual;
}

// Only the costs depend on y, so the primal simplex goes on from the last vertex of P.
class DualProcedure final : public Procedure {
 public:
  DualProcedure(Dual dual, int rows, const BendersOptions& options, const Run& run)
      : Procedure(dual.model, options, run),
        prices_(std::move(dual.prices)),
        rows_(rows),
        tolerance_(kTighter * options.kernel.feasibility_tolerance) {}

 private:
  SubproblemResult solve(std::span<const double> shift) override {
    for (int k = 0; k < std::ssize(prices_); ++k) {
      const auto [row, sign, limit] = prices_[k];
      if (row >= 0) simplex_.set_cost(k, sign * (limit + shift[row]));
    }
    const auto read = [this] { return vertex(); };
    Status status = solve_lp(read);
    for (int k = 0; k < kMostLevellings && status == Status::kUnbounded && level_ray(); ++k)
      status = solve_lp(read);
    if (status == Status::kInfeasible && !is_empty_) {
      // Lemma 4.1: the problem is unbounded if it is feasible, which the cone C₀ decides.
      is_empty_ = true;
      for (int j = 0; j < simplex_.rows(); ++j) simplex_.set_row_bounds(j, 0, 0);
      status = solve_lp(read);
    }
    if (status == Status::kUnbounded)  // (4.26) or (4.28).
      return {Status::kInfeasible, {multipliers(0, simplex_.solution().ray), vertex()}};
    if (status == Status::kOptimal)  // (4.24).
      return {is_empty_ ? Status::kUnbounded : Status::kOptimal, {vertex()}, -simplex_.objective()};
    return {status == Status::kLimit ? status : Status::kNumericalFailure};
  }

  // If the ray only shows a violation that is well within the tolerance, moves the limits by that.
  bool level_ray() {
    const std::vector<double> ray = simplex_.solution().ray;
    const std::vector<double> costs = simplex_.model().cost;
    const double step = -2 * lp::dot(costs, ray) / lp::dot(ray, ray);
    if (!(step * lp::largest_magnitude(ray) <= tolerance_)) return false;
    for (int k = 0; k < std::ssize(ray); ++k) {
      if (prices_[k].row >= 0) simplex_.set_cost(k, costs[k] + step * ray[k]);
    }
    return true;
  }

  [[nodiscard]] Multipliers vertex() const {
    std::vector<double> values(prices_.size());
    simplex_.get_values(0, values);
    return multipliers(is_empty_ ? 0 : 1, values);
  }

  [[nodiscard]] Multipliers multipliers(double u0, std::span<const double> values) const {
    Multipliers point{u0, std::vector<double>(rows_, 0.0)};
    for (std::size_t k = 0; k < prices_.size(); ++k) {
      if (prices_[k].row >= 0) point.u[prices_[k].row] += prices_[k].sign * values[k];
    }
    return point;
  }

  std::vector<Price> prices_;
  int rows_;
  double tolerance_;
  bool is_empty_ = false;  // P.
};

}  // namespace

std::unique_ptr<Procedure> make_dual_procedure(const lp::Model& subproblem,
                                               const BendersOptions& options, const Run& run) {
  return std::make_unique<DualProcedure>(dual_of(subproblem), subproblem.rows(), options, run);
}

}  // namespace lshaped::decomposition
