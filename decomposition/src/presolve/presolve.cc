#include "lshaped/decomposition/internal/presolve.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

#include "lshaped/lp/internal/kkt.h"

namespace lshaped::decomposition {

Presolve::Presolve(lp::Model second, const Edited& edited)
    : rows_(second.rows(), -1), columns_(second.columns(), 0) {
  second.constant = 0;
  eliminations_ = eliminate_columns(second, edited);
  constant_ = second.constant;
  for (const Elimination& step : eliminations_) columns_[step.column] = -1;
  for (int j = 0; j < second.columns(); ++j) {
    if (columns_[j] == 0)
      columns_[j] =
          model_.add_column(second.cost[j], second.column_lower[j], second.column_upper[j]);
  }
  merge_rows(second, edited);
}

void Presolve::merge_rows(const lp::Model& second, const Edited& edited) {
  const int n = model_.columns();
  const lp::SparseMatrix by_rows = second.matrix.transposed();
  lp::SparseMatrix kept{.rows = n};
  const auto keep = [&](int i) {
    for (const auto [j, value] : by_rows.column(i)) kept.entries.push_back({columns_[j], value});
    kept.close_column();
    return rows_[i] = model_.add_row(second.row_lower[i], second.row_upper[i]);
  };

  // The first row of each direction, which is a row over its first entry.
  std::map<std::vector<std::pair<int, double>>, int> first_rows;
  std::vector<std::pair<int, Limit>> limits;  // With their variables.
  for (int i = 0; i < second.rows(); ++i) {
    const std::span<const lp::Entry> row = by_rows.column(i);
    if (edited.rows[i]) {
      keep(i);
      edited_rows_.push_back(i);
      continue;
    }
    if (second.row_lower[i] == -kInfinity && second.row_upper[i] == kInfinity) continue;
    int variable = -1;
    double factor = 1;
    if (row.size() == 1 && !edited.bounds[row[0].index]) {
      variable = columns_[row[0].index];
      factor = 1 / row[0].value;
    } else if (!row.empty()) {
      std::vector<std::pair<int, double>> direction;
      direction.reserve(row.size());
      for (const auto [j, value] : row) direction.emplace_back(j, value / row[0].value);
      const int first = first_rows.try_emplace(std::move(direction), i).first->second;
      variable = n + (first == i ? keep(i) : rows_[first]);
      factor = by_rows.column(first)[0].value / row[0].value;
    }
    Limit limit{i, factor, factor * second.row_lower[i], factor * second.row_upper[i]};
    if (factor < 0) std::swap(limit.lower, limit.upper);
    limits.emplace_back(variable, limit);
  }
  model_.matrix = kept.transposed();

  std::ranges::stable_sort(limits, {}, &std::pair<int, Limit>::first);
  for (const auto& [j, limit] : limits) {
    if (j < 0) {
      moving_.push_back({j, 0, 0});
    } else if (moving_.empty() || moving_.back().variable != j) {
      moving_.push_back(j < n ? Moving{j, model_.column_lower[j], model_.column_upper[j]}
                              : Moving{j});
    }
    limits_.push_back(limit);
    moving_.back().end = static_cast<int>(limits_.size());
  }
}

// A positive rate belongs to the lower bound.
void Presolve::add_dual(const Moving& moving, int limit, double rate, Work& work) const {
  const double bound = limit < 0 ? (rate > 0 ? moving.lower : moving.upper)
                                 : (rate > 0 ? limits_[limit].lower : limits_[limit].upper);
  if (std::isfinite(bound)) work.at_no_shift += rate * bound;
  if (limit >= 0) work.support.duals[limits_[limit].row] += rate * limits_[limit].factor;
}

double Presolve::move_bounds(Subproblem& lp, bool is_ray, Work& work) const {
  const int n = model_.columns();
  const auto seen = [is_ray](double bound) { return is_ray && std::isfinite(bound) ? 0 : bound; };
  double crossing = 0;
  int k = 0;
  for (auto tightest = work.tightest.begin(); const Moving& moving : moving_) {
    double lower = seen(moving.lower);
    double upper = seen(moving.upper);
    int& of_lower = *tightest++ = -1;
    int& of_upper = *tightest++ = -1;
    for (; k < moving.end; ++k) {
      const double move = limits_[k].factor * work.shift[limits_[k].row];
      if (const double bound = seen(limits_[k].lower) + move; bound > lower)
        std::tie(lower, of_lower) = std::pair(bound, k);
      if (const double bound = seen(limits_[k].upper) + move; bound < upper)
        std::tie(upper, of_upper) = std::pair(bound, k);
    }
    if (lower > upper) {
      // It is measured in the row that shows it most.
      const auto weight_of = [&](int at) { return at < 0 ? 0 : 1 / std::abs(limits_[at].factor); };
      const bool are_own = of_lower < 0 && of_upper < 0;
      const double weight = are_own ? 1 : std::max(weight_of(of_lower), weight_of(of_upper));
      if (are_own || !lp.is_rounding(weight * (lower - upper), weight * std::abs(lower))) {
        crossing += weight * (lower - upper);
        add_dual(moving, of_lower, weight, work);
        add_dual(moving, of_upper, -weight, work);
      }
      lower = upper = of_upper < 0 ? upper : lower;
    }
    if (const int j = moving.variable; j >= 0)
      j < n ? lp.set_column_bounds(j, lower, upper) : lp.set_row_limits(j - n, lower, upper);
  }
  return crossing;
}

const Support& Presolve::solve(Subproblem& lp, std::span<const double> shift, bool is_ray,
                               Work& work, double cutoff) const {
  Support& support = work.support;
  support.duals.assign(shift.size(), 0.0);
  work.shift.assign(shift.begin(), shift.end());
  work.kept_shift.resize(model_.rows());
  work.rates.assign(model_.columns() + model_.rows(), 0.0);
  work.tightest.resize(2 * moving_.size());
  work.at_no_shift = 0;
  double constant = constant_;
  for (const Elimination& step : eliminations_) {
    if (step.row < 0) continue;
    constant += step.price * work.shift[step.row];
    for (const auto [i, multiple] : step.multiples)
      work.shift[i] -= multiple * work.shift[step.row];
  }
  for (const int i : edited_rows_) work.kept_shift[rows_[i]] = work.shift[i];

  support.status = Status::kInfeasible;
  support.value = move_bounds(lp, is_ray, work);
  if (support.value == 0) {
    const Support& found = lp.solve(work.kept_shift, cutoff - constant);
    support.status = found.status;
    support.is_tight = found.is_tight;
    if (found.status != Status::kOptimal && found.status != Status::kInfeasible) return support;
    support.value = found.value + (found.status == Status::kOptimal ? constant : 0);
    lp.get_rates(work.rates);
    for (const int i : edited_rows_) support.duals[i] = found.duals[rows_[i]];
    for (std::size_t k = 0; k < moving_.size(); ++k) {
      const int j = moving_[k].variable;
      const double rate = j < 0 ? 0 : std::exchange(work.rates[j], 0);
      if (rate != 0) add_dual(moving_[k], work.tightest[2 * k + (rate < 0 ? 1 : 0)], rate, work);
    }
  }

  const bool has_costs = support.status == Status::kOptimal;  // Phase I has none.
  for (std::size_t k = eliminations_.size(); k-- > 0;) {
    const Elimination& step = eliminations_[k];
    if (step.row >= 0)
      support.duals[step.row] +=
          (has_costs ? step.price : 0) - lp::dot(step.multiples, support.duals);
  }
  return support;
}

const Support& Presolve::solve(Subproblem& reduced, std::span<const double> shift, Work& work,
                               double cutoff) const {
  return solve(reduced, shift, false, work, cutoff);
}

const Support& Presolve::solve_ray(Subproblem& reduced, std::span<const double> direction,
                                   Work& work) const {
  Subproblem far = reduced.far_away();
  solve(far, direction, true, work, kInfinity);
  reduced.count_work_of(far);
  work.support.value = work.at_no_shift + dual_objective(work.rates, reduced.model()) +
                       (work.support.status == Status::kOptimal ? constant_ : 0);
  return work.support;
}

}  // namespace lshaped::decomposition
