#include "stochastic/src/analysis/stage_lp.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "lshaped/decomposition/internal/tree_search.h"
#include "stochastic/src/program/shape.h"

namespace lshaped::stochastic {

using decomposition::Cut;

StageLp::StageLp(const Job& job, int first, std::span<const double> weights,
                 const EditableCore& scenario, std::vector<Cut> cuts)
    : program_(job.program),
      is_last_(first + std::ssize(weights) == program_.stages()),
      scenario_(scenario),
      job_(job),
      positions_(program_.core.columns(), -1),
      cuts_(std::move(cuts)) {
  const int last = first + static_cast<int>(weights.size()) - 1;
  rows_ = in_stages(program_.row_stages, first, last);
  columns_ = in_stages(program_.column_stages, first, last);
  for (const int j : columns_) {
    positions_[j] = static_cast<int>(weights_.size());
    weights_.push_back(weights[program_.column_stages[j] - first]);
  }
  for (const int j : program_.core.integer_columns) {
    if (positions_[j] >= 0) integers_.push_back(positions_[j]);
  }
  for (const Location& location : program_.locations) {
    const int stage = program_.stage_of(location);
    if (stage >= first && stage <= last) locations_.push_back(location);
  }
  build();
}

std::span<const lp::Entry> StageLp::row(std::size_t k) const {
  return k < rows_.size() ? scenario_.row(rows_[k]) : std::span(cuts_[k - rows_.size()].slope);
}

void StageLp::build() {
  lp::Model model;
  for (const int j : columns_) {
    model.add_column(weights_[positions_[j]] * scenario_.cost(j), scenario_.column_lower(j),
                     scenario_.column_upper(j));
  }
  const bool has_estimate =
      std::ranges::any_of(cuts_, [](const Cut& cut) { return cut.group != Cut::kFeasibility; });
  is_complete_ = has_estimate || is_last_;
  const double room = has_estimate ? kInfinity : 0;
  const int theta = model.add_column(1, -room, room);

  for (const int i : rows_) model.add_row(scenario_.row_lower(i), scenario_.row_upper(i));
  for (const Cut& cut : cuts_) model.add_row(-kInfinity, -cut.constant);
  lp::SparseMatrix by_rows{.rows = model.columns()};
  for (std::size_t k = 0; k < model.row_lower.size(); ++k) {
    for (const auto [j, value] : row(k)) {
      if (positions_[j] >= 0) by_rows.entries.push_back({positions_[j], value});
    }
    if (k >= rows_.size() && cuts_[k - rows_.size()].group != Cut::kFeasibility)
      by_rows.entries.push_back({theta, -1});
    by_rows.close_column();
  }
  model.matrix = by_rows.transposed();
  shift_.resize(model.rows());
  lp_.emplace(std::move(model), decomposition::Options{.kernel = job_.options.kernel}, job_.run);
}

void StageLp::add(Cut cut) {
  lp::Basis basis = lp_->simplex().basis();
  basis.push_back(lp::State::kBasic);
  cuts_.push_back(std::move(cut));
  build();
  lp_->simplex().set_basis(basis);
}

void StageLp::load(const Location& location) {
  const auto [kind, i, j] = location;
  const auto k = static_cast<int>(std::ranges::lower_bound(rows_, i) - rows_.begin());
  if (kind == Location::Kind::kCoefficient) {
    if (positions_[j] < 0) return;
    lp_->set_coefficient(k, positions_[j], std::ranges::find(row(k), j, &lp::Entry::index)->value);
  } else if (kind == Location::Kind::kCost) {
    lp_->set_cost(positions_[j], weights_[positions_[j]] * scenario_.cost(j));
  } else if (i >= 0) {
    lp_->set_row_limits(k, scenario_.row_lower(i), scenario_.row_upper(i));
  } else if (j >= 0) {
    lp_->set_column_bounds(positions_[j], scenario_.column_lower(j), scenario_.column_upper(j));
  }
}

const decomposition::Support& StageLp::solve(std::span<const double> x) {
  for (const Location& location : locations_) load(location);
  for (std::size_t k = 0; k < shift_.size(); ++k) {
    shift_[k] = 0;
    for (const auto [j, value] : row(k)) {
      if (positions_[j] < 0) shift_[k] -= value * x[j];
    }
  }
  const decomposition::Support& support = lp_->solve_deferring(shift_);
  status_ = support.status;
  return support;
}

void StageLp::add_slope(double weight, std::span<const double> duals,
                        std::span<double> slope) const {
  for (std::size_t k = 0; k < duals.size(); ++k) {
    if (duals[k] == 0) continue;
    for (const auto [j, value] : row(k)) {
      if (positions_[j] < 0) slope[j] -= weight * duals[k] * value;
    }
  }
}

void StageLp::write(std::span<double> x, double reach) {
  if (status_ == Status::kOptimal) {
    for (const int j : columns_) x[j] = lp_->simplex().value(positions_[j]);
    return;
  }
  const lp::Solution solution = lp_->simplex().solution();
  double length = 0;
  for (const int j : columns_) length = std::max(length, std::abs(solution.ray[positions_[j]]));
  const double step = length > 0 ? reach / length : 0;
  for (const int j : columns_)
    x[j] = solution.values[positions_[j]] + step * solution.ray[positions_[j]];
}

Status StageLp::decide(std::span<double> x) {
  const Status relaxed = solve(x).status;
  const bool takes_any = relaxed == Status::kUnbounded && !is_last_;
  if (integers_.empty()) {
    if (relaxed != Status::kOptimal && !takes_any) return relaxed;
    write(x);
    return Status::kOptimal;
  }
  if (relaxed != Status::kOptimal && relaxed != Status::kUnbounded) return relaxed;
  lp::Model model = lp_->shifted_model();
  model.integer_columns = integers_;
  if (takes_any) std::ranges::fill(model.cost, 0.0);
  const decomposition::Result result = decomposition::branch_and_bound(
      model, {.gap = job_.options.gap, .kernel = job_.options.kernel}, job_.run.inner());
  if (result.status != Status::kOptimal) return result.status;
  for (const int j : columns_) x[j] = result.solution[positions_[j]];
  return Status::kOptimal;
}

double StageLp::cost(std::span<const double> x) const {
  double sum = 0;
  for (const int j : columns_) sum += weights_[positions_[j]] * scenario_.cost(j) * x[j];
  return sum;
}

}  // namespace lshaped::stochastic
