#include "decomposition/src/master.h"

#include <cmath>
#include <utility>

#include "decomposition/src/loss.h"
#include "lp/src/simplex/scaling.h"

namespace lshaped::decomposition {
namespace {

// The master must meet its cuts more exactly than the subproblems that made them test its points.
constexpr double kTighter = 1e-2;
constexpr double kLeastTolerance = 1e-14;
constexpr double kSteep = 16;

lp::Options for_master(lp::Options kernel) {
  kernel.on_iteration = nullptr;
  return kernel;
}

}  // namespace

lp::Model with_estimates(lp::Model first, int groups) {
  first = as_loss(std::move(first));
  first.column_names.clear();
  first.row_names.clear();
  for (int group = 0; group < groups; ++group) first.add_column(1, 0, 0);
  return first;
}

Master::Master(const lp::Model& model, int columns, int groups, const lp::Options& kernel)
    : simplex_(model, for_master(kernel)),
      feasibility_tolerance_(kernel.feasibility_tolerance),
      optimality_tolerance_(kernel.optimality_tolerance),
      strictness_(kTighter),
      columns_(columns),
      first_cut_row_(model.rows()),
      has_cut_(groups, false),
      groups_without_cut_(groups) {}

void Master::add(std::span<const Cut> cuts) {
  std::vector<lp::Row> rows;
  rows.reserve(cuts.size());
  for (const Cut& cut : cuts) {
    // A steep cut is scaled down, or a dual within the tolerance of zero could falsify the bound.
    double steepest = 0;
    for (const lp::Entry& entry : cut.slope) steepest = std::max(steepest, std::abs(entry.value));
    const double factor = steepest > kSteep ? kSteep / lp::nearest_power_of_two(steepest) : 1;
    lp::Row& row = rows.emplace_back(lp::Row{.upper = -cut.constant * factor});
    row.entries.reserve(cut.slope.size() + 1);
    for (const auto [j, value] : cut.slope) row.entries.push_back({j, value * factor});
    if (cut.group == Cut::kFeasibility) continue;
    row.entries.push_back({columns_ + cut.group, -factor});
    if (has_cut_[cut.group]) continue;
    has_cut_[cut.group] = true;
    --groups_without_cut_;
    simplex_.set_column_bounds(columns_ + cut.group, -kInfinity, kInfinity);
  }
  simplex_.add_rows(rows);
  ages_.resize(ages_.size() + cuts.size(), 0);
}

std::vector<Cut> Master::held_cuts() const {
  const lp::Model model = simplex_.model();
  const lp::SparseMatrix rows = model.matrix.transposed();
  std::vector<Cut> cuts;
  for (int i = first_cut_row_; i < model.rows(); ++i) {
    Cut& cut = cuts.emplace_back();
    std::span<const lp::Entry> entries = rows.column(i);
    double factor = 1;
    if (!entries.empty() && entries.back().index >= columns_) {
      cut.group = entries.back().index - columns_;
      factor = -entries.back().value;
      entries = entries.first(entries.size() - 1);
    }
    cut.constant = -model.row_upper[i] / factor;
    for (const auto [j, value] : entries) cut.slope.push_back({j, value / factor});
  }
  return cuts;
}

void Master::age_cuts() {
  const auto states = std::span(simplex_.basis()).last(ages_.size());
  for (std::size_t k = 0; k < ages_.size(); ++k) {
    if (ages_[k] != kKept) ages_[k] = states[k] == lp::State::kBasic ? ages_[k] + 1 : 0;
  }
}

void Master::remove_slack_cuts(int age) {
  std::vector<int> rows;
  for (int k = 0; k < cuts(); ++k) {
    if (ages_[k] >= age) rows.push_back(first_cut_row_ + k);
  }
  simplex_.delete_rows(rows);
  std::erase_if(ages_, [age](int slack_for) { return slack_for >= age; });
}

void Master::tighten() {
  if (0.1 * strictness_ * feasibility_tolerance_ >= kLeastTolerance) strictness_ *= 0.1;
}

Status Master::solve(const Limits& limits) {
  simplex_.set_limits(limits);
  simplex_.set_tolerances(strictness_ * feasibility_tolerance_, kTighter * optimality_tolerance_);
  const Status status = simplex_.solve();
  if (status == Status::kOptimal || status == Status::kLimit) return status;
  // Any other verdict must also hold at the tolerances that the user asked for.
  simplex_.set_tolerances(feasibility_tolerance_, optimality_tolerance_);
  return simplex_.solve();
}

}  // namespace lshaped::decomposition
