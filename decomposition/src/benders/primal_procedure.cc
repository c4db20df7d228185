// Procedure 5.1 of Benders (1962): the subproblem in x, with artificial columns z at the price M.

#include <algorithm>
#include <cmath>
#include <optional>

#include "decomposition/src/benders/procedure.h"
#include "lshaped/lp/internal/variables.h"

namespace lshaped::decomposition {
namespace {

constexpr double kRaise = 10;
// Beyond this multiple of the costs M would drown them, and the two phases take over.
constexpr double kLargestPenalty = 1e7;

// A row of the relaxed problem. An artificial column relaxes one way, so its row has one limit.
struct Side {
  int row = 0;
  double lower = -kInfinity;
  double upper = kInfinity;
};

struct Relaxed {
  lp::Model model;  // x, then z at no cost.
  std::vector<Side> sides;
};

// (5.17), (5.25) or (5.28).
Relaxed relax(const lp::Model& subproblem, const std::vector<bool>& is_linked,
              BendersOptions::Procedure variant) {
  using enum BendersOptions::Procedure;
  Relaxed relaxed;
  lp::Model& model = relaxed.model;
  const lp::SparseMatrix rows = subproblem.matrix.transposed();
  lp::SparseMatrix side_rows{.rows = subproblem.columns()};
  const auto add = [&](const Side& side) {
    relaxed.sides.push_back(side);
    side_rows.add_column(rows.column(side.row));
    return model.add_row(side.lower, side.upper);
  };
  std::vector<lp::Entry> artificials;
  for (int i = 0; i < subproblem.rows(); ++i) {
    const double lower = subproblem.row_lower[i];
    const double upper = subproblem.row_upper[i];
    if (variant == kLinkedArtificials && !is_linked[i]) {
      add({i, lower, upper});
      continue;
    }
    if (upper < kInfinity) artificials.push_back({add({i, -kInfinity, upper}), -1});
    if (lower > -kInfinity) artificials.push_back({add({i, lower, kInfinity}), 1});
  }
  model.matrix = side_rows.transposed();
  model.cost = subproblem.cost;
  model.column_lower = subproblem.column_lower;
  model.column_upper = subproblem.column_upper;
  if (variant == kOneArtificial) {
    model.add_column(0, 0, kInfinity, artificials);
  } else {
    for (const lp::Entry& entry : artificials) model.add_column(0, 0, kInfinity, {&entry, 1});
  }
  return relaxed;
}

class PrimalProcedure final : public Procedure {
 public:
  PrimalProcedure(Relaxed relaxed, const lp::Model& subproblem, const BendersOptions& options,
                  const Run& run)
      : Procedure(relaxed.model, options, run),
        sides_(std::move(relaxed.sides)),
        by_rows_(relaxed.model.matrix.transposed()),
        costs_(subproblem.cost),
        rows_(subproblem.rows()),
        tolerance_(options.kernel.feasibility_tolerance),
        penalty_(options.penalty) {}

 private:
  SubproblemResult solve(std::span<const double> shift) override {
    for (int k = 0; k < std::ssize(sides_); ++k) {
      const auto [row, lower, upper] = sides_[k];
      simplex_.set_row_bounds(k, lower + shift[row], upper + shift[row]);
    }
    const double largest = kLargestPenalty * std::max(1.0, lp::largest_magnitude(costs_));
    for (; penalty_ <= largest; penalty_ *= kRaise) {
      if (std::optional<SubproblemResult> found = solve_with_penalty()) return *std::move(found);
    }
    return solve_in_two_phases();
  }

  // Nothing, if M may be too small.
  std::optional<SubproblemResult> solve_with_penalty() {
    const Status status = optimize(1, penalty_);
    if (status == Status::kUnbounded || status == Status::kNumericalFailure) return std::nullopt;
    if (status != Status::kOptimal) return failure(status);
    const std::vector<double> d2 = d_row(0, 1);
    for (int j = 0; j < std::ssize(d2); ++j) {
      const bool is_free = simplex_.basis()[j] == lp::State::kAtZero;
      if ((is_free ? -std::abs(d2[j]) : way(j) * d2[j]) >= -kZeroRate) continue;
      if (!is_feasible()) return std::nullopt;
      return SubproblemResult{Status::kOptimal, {multipliers(1, d_row(1, penalty_))}};
    }
    return separate_components();
  }

  // M = +∞. The second phase holds every variable that would raise z at its bound.
  SubproblemResult solve_in_two_phases() {
    Status status = optimize(0, 1);
    if (status != Status::kOptimal) return failure(status);
    const bool feasible = is_feasible();
    const std::vector<double> d2 = d_row(0, 1);

    struct Held {
      int variable;
      lp::State state;
      double lower;
      double upper;
    };
    std::vector<Held> held;
    for (int j = 0; j < std::ssize(d2); ++j) {
      if (way(j) * d2[j] > kZeroRate)
        held.push_back({j, simplex_.basis()[j], simplex_.lower(j), simplex_.upper(j)});
    }
    for (const auto [j, state, lower, upper] : held) {
      const double value = state == lp::State::kAtLower ? lower : upper;
      lp::set_bounds(simplex_, j, value, value);
    }
    status = optimize(1, 0);
    lp::Basis basis = simplex_.basis();
    for (const auto [j, state, lower, upper] : held) {
      lp::set_bounds(simplex_, j, lower, upper);
      if (basis[j] != lp::State::kBasic) basis[j] = state;
    }
    simplex_.set_basis(basis);

    if (status == Status::kOptimal) return separate_components();
    if (status == Status::kLimit) return {status};
    if (!feasible) return {Status::kInfeasible, {multipliers(0, d2)}};
    return {status == Status::kUnbounded ? status : Status::kNumericalFailure};
  }

  // (5.18) to (5.21), at a basis that is optimal for every large M.
  [[nodiscard]] SubproblemResult separate_components() const {
    std::vector<double> d = d_row(1, 0);
    const std::vector<double> d2 = d_row(0, 1);
    double least_penalty = 0;  // (5.16). The columns z stand for eᵀu ≤ M, which is no part of P.
    for (int j = 0; j < std::ssize(d); ++j) {
      const bool is_artificial = j >= std::ssize(costs_) && j < simplex_.columns();
      if (!is_artificial && way(j) * d2[j] > kZeroRate)
        least_penalty = std::max(least_penalty, -d[j] / d2[j]);
    }
    for (std::size_t j = 0; j < d.size(); ++j) d[j] += least_penalty * d2[j];
    if (is_feasible()) return {Status::kOptimal, {multipliers(1, d), multipliers(0, d2)}};
    return {Status::kInfeasible, {multipliers(0, d2), multipliers(1, d)}};
  }

  // In (5.28), the rows without an artificial column can be infeasible by themselves.
  [[nodiscard]] SubproblemResult failure(Status status) const {
    if (status == Status::kInfeasible)
      return {status, {multipliers(0, simplex_.solution().farkas)}};
    return {status == Status::kLimit ? status : Status::kNumericalFailure};
  }

  // The objective is `weight` times that of x, and `penalty` times the sum of z.
  [[nodiscard]] double cost(int variable, double weight, double penalty) const {
    if (variable < std::ssize(costs_)) return weight * costs_[variable];
    return variable < simplex_.columns() ? penalty : 0;
  }

  Status optimize(double weight, double penalty) {
    for (int j = 0; j < simplex_.columns(); ++j) simplex_.set_cost(j, cost(j, weight, penalty));
    return solve_lp([&] { return multipliers(weight, d_row(weight, penalty)); });
  }

  // The reduced costs of the present basis under such an objective: (5.8).
  [[nodiscard]] std::vector<double> d_row(double weight, double penalty) const {
    std::vector<double> duals;
    for (const int j : simplex_.basic_variables()) duals.push_back(cost(j, weight, penalty));
    simplex_.solve_basis_transposed(duals);
    std::vector<double> d = lp::combine_rows(by_rows_, duals);
    for (int j = 0; j < std::ssize(d); ++j)
      d[j] = simplex_.basis()[j] == lp::State::kBasic ? 0 : cost(j, weight, penalty) - d[j];
    return d;
  }

  // From the part of a d-row that belongs to the rows, which is its end.
  [[nodiscard]] Multipliers multipliers(double u0, std::span<const double> d) const {
    Multipliers point{u0, std::vector<double>(rows_, 0.0)};
    d = d.last(sides_.size());
    for (std::size_t k = 0; k < sides_.size(); ++k) point.u[sides_[k].row] -= d[k];
    return point;
  }

  // The direction in which a variable can leave its bound, or 0.
  [[nodiscard]] double way(int variable) const {
    if (simplex_.lower(variable) == simplex_.upper(variable)) return 0;
    const lp::State state = simplex_.basis()[variable];
    return (state == lp::State::kAtLower ? 1 : 0) - (state == lp::State::kAtUpper ? 1 : 0);
  }

  [[nodiscard]] bool is_feasible() const {  // z = 0
    for (auto j = static_cast<int>(costs_.size()); j < simplex_.columns(); ++j) {
      if (simplex_.value(j) > tolerance_) return false;
    }
    return true;
  }

  std::vector<Side> sides_;
  lp::SparseMatrix by_rows_;
  std::vector<double> costs_;  // Of x.
  int rows_;
  double tolerance_;
  double penalty_;  // M.
};

}  // namespace

std::unique_ptr<Procedure> make_primal_procedure(const lp::Model& subproblem,
                                                 const std::vector<bool>& is_linked,
                                                 const BendersOptions& options, const Run& run) {
  return std::make_unique<PrimalProcedure>(relax(subproblem, is_linked, options.procedure),
                                           subproblem, options, run);
}

}  // namespace lshaped::decomposition
