#include "stochastic/src/sampling/stage_lp.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "lshaped/decomposition/integer.h"

namespace lshaped::stochastic {

using decomposition::Cut;

StageLp::StageLp(const Program& program, int stage, double weight, const EditableCore& scenario,
                 std::vector<Cut> cuts, const Options& options)
    : program_(program),
      stage_(stage),
      weight_(program.core.sense == lp::Sense::kMaximize ? -weight : weight),
      scenario_(scenario),
      options_(options),
      positions_(program.core.columns(), -1),
      cuts_(std::move(cuts)) {
  for (int i = 0; i < program.core.rows(); ++i) {
    if (program.row_stages[i] == stage) rows_.push_back(i);
  }
  for (int j = 0; j < program.core.columns(); ++j) {
    if (program.column_stages[j] != stage) continue;
    positions_[j] = static_cast<int>(columns_.size());
    columns_.push_back(j);
  }
  for (const int j : program.core.integer_columns) {
    if (positions_[j] >= 0) integers_.push_back(positions_[j]);
  }
  for (const Location& location : program.locations) {
    if (program.stage_of(location) == stage) locations_.push_back(location);
  }
  build();
}

std::span<const lp::Entry> StageLp::row(std::size_t k) const {
  return k < rows_.size() ? scenario_.row(rows_[k]) : std::span(cuts_[k - rows_.size()].slope);
}

void StageLp::build() {
  lp::Model model;
  for (const int j : columns_) {
    model.add_column(weight_ * scenario_.cost(j), scenario_.column_lower(j),
                     scenario_.column_upper(j));
  }
  const bool has_estimate =
      std::ranges::any_of(cuts_, [](const Cut& cut) { return cut.group != Cut::kFeasibility; });
  is_complete_ = has_estimate || is_last();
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
  lp_.emplace(std::move(model), decomposition::Options{.kernel = options_.kernel});
}

void StageLp::add(Cut cut) {
  lp::Basis basis = lp_->simplex().basis();
  basis.push_back(lp::State::kBasic);
  other_pivots_ += lp_->pivots();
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
    lp_->set_cost(positions_[j], weight_ * scenario_.cost(j));
  } else if (i >= 0) {
    lp_->set_row_limits(k, scenario_.row_lower(i), scenario_.row_upper(i));
  } else if (j >= 0) {
    lp_->set_column_bounds(positions_[j], scenario_.column_lower(j), scenario_.column_upper(j));
  }
}

const decomposition::Support& StageLp::solve(std::span<const double> x, const Limits& limits) {
  for (const Location& location : locations_) load(location);
  for (std::size_t k = 0; k < shift_.size(); ++k) {
    shift_[k] = 0;
    for (const auto [j, value] : row(k)) {
      if (positions_[j] < 0) shift_[k] -= value * x[j];
    }
  }
  lp_->set_limits(limits);
  const decomposition::Support& support = lp_->solve(shift_);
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

Status StageLp::decide(std::span<double> x, const Limits& limits) {
  const Status relaxed = solve(x, limits).status;
  const bool takes_any = relaxed == Status::kUnbounded && !is_last();
  if (integers_.empty()) {
    if (relaxed != Status::kOptimal && !takes_any) return relaxed;
    write(x);
    return Status::kOptimal;
  }
  if (relaxed != Status::kOptimal && relaxed != Status::kUnbounded) return relaxed;
  lp::Model model = lp_->simplex().model();
  model.integer_columns = integers_;
  if (takes_any) std::ranges::fill(model.cost, 0.0);
  const decomposition::Result result = decomposition::branch_and_bound(
      model, {.gap = options_.gap, .limits = limits, .kernel = options_.kernel});
  other_pivots_ += result.pivots;
  if (result.status != Status::kOptimal) return result.status;
  for (const int j : columns_) x[j] = result.solution[positions_[j]];
  return Status::kOptimal;
}

double StageLp::loss(std::span<const double> x) const {
  double sum = 0;
  for (const int j : columns_) sum += scenario_.cost(j) * x[j];
  return weight_ * sum;
}

}  // namespace lshaped::stochastic
