#include "lp/src/presolve/problem.h"

#include <algorithm>

namespace lshaped::lp::presolve {
namespace {

// A row up to this size is summed again after every change.
constexpr int kShortRow = 64;
// Scanned entries for each nonzero and variable. Ordinary models use a small part of it.
constexpr std::int64_t kBudget = 200;

}  // namespace

Problem::Problem(const Model& model, Journal& steps)
    : journal(steps),
      matrix_(model.matrix),
      cost_(model.cost),
      activities_(model.rows()),
      flags_(model.columns() + model.rows()),
      remaining_(model.columns() + model.rows()),
      budget_(kBudget * (std::ssize(model.matrix.entries) + remaining_)) {
  if (model.sense == Sense::kMaximize) {
    for (double& c : cost_) c = -c;
  }
  bounds_.reserve(remaining_);
  for (int j = 0; j < model.columns(); ++j)
    bounds_.push_back({model.column_lower[j], model.column_upper[j]});
  for (int i = 0; i < model.rows(); ++i)
    bounds_.push_back({model.row_lower[i], model.row_upper[i]});
  changed_columns_.reserve(model.columns());
  changed_rows_.reserve(model.rows());
  for (int variable = 0; variable < variables(); ++variable) touch(variable);
}

bool Problem::has_entry(int row, int column) {
  charge(std::min(size(row), size(column)));
  return matrix_.find(row, column) != nullptr;
}

void Problem::set_bounds(int variable, Interval bounds) {
  bounds_[variable] = bounds;
  touch(variable);
  if (variable >= columns() || flags_[variable].moved) return;
  flags_[variable].moved = true;
  moved_.push_back(variable);
}

void Problem::add_to_cost(int column, double change) {
  cost_[column] = clean_sum(cost_[column], change);
  touch(column);
}

void Problem::add_to_entry(int row, int column, double change) {
  charge(1 + std::min(size(row), size(column)));
  matrix_.add(row, column, change);
  touch(row);
  touch(column);
}

std::span<const Link> Problem::remove(int variable) {
  const std::span<Link> kept = journal.make_array<Link>(size(variable));
  std::ranges::copy(line(variable), kept.begin());
  for (const Link& link : kept) touch(link.variable);
  matrix_.clear(variable);
  flags_[variable].removed = true;
  --remaining_;
  return kept;
}

void Problem::take_changed_rows(std::vector<int>& batch) {
  spread_moves();
  take(changed_rows_, batch);
}

void Problem::take_changed_columns(std::vector<int>& batch) { take(changed_columns_, batch); }

void Problem::start_round() {
  for (int row = columns(); row < variables(); ++row) {
    if (flags_[row].stale && !is_removed(row)) touch(row);
    flags_[row].summed = false;
  }
}

void Problem::touch(int variable) {
  Flags& flags = flags_[variable];
  flags.stale = true;
  if (flags.queued) return;
  flags.queued = true;
  (variable < columns() ? changed_columns_ : changed_rows_).push_back(variable);
}

void Problem::take(std::vector<int>& queue, std::vector<int>& batch) {
  batch.clear();
  batch.swap(queue);
  for (const int variable : batch) flags_[variable].queued = false;
}

void Problem::spread_moves() {
  for (const int column : moved_) {
    flags_[column].moved = false;
    charge(size(column));
    for (const Link& link : line(column)) touch(link.variable);
  }
  moved_.clear();
}

void Problem::compute_activity(int row) {
  IntervalSum sum;
  if (flags_[row].summed && size(row) > kShortRow) {
    sum = IntervalSum::unknown();
  } else {
    for (const Link& link : line(row)) sum.add(link.value * bounds_[link.variable]);
    charge(size(row));
    flags_[row].stale = false;
    flags_[row].summed = true;
  }
  activities_[row - columns()] = sum;
}

}  // namespace lshaped::lp::presolve
