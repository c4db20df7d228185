#include "decomposition/src/master/structured_lp.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "lshaped/base/internal/vectors.h"
#include "lshaped/lp/internal/kkt.h"

namespace lshaped::decomposition {
namespace {

using Kind = Active::Kind;
using Verdict = GubSimplex::Verdict;

constexpr int kNeverRemoved = -1;  // As an age.

std::vector<int> linking_first(std::span<const int> linking, int columns) {
  std::vector<bool> links(columns, false);
  for (const int j : linking) links[j] = true;
  std::vector<int> order(columns);
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_partition(order, [&](int j) { return links[j]; });
  return order;
}

std::vector<int> inverse_of(std::span<const int> order) {
  std::vector<int> places(order.size());
  for (int place = 0; const int j : order) places[j] = place++;
  return places;
}

std::vector<double> padded_in(std::span<const int> order, std::span<const double> numbers) {
  std::vector<double> result(dense::padded(static_cast<int>(order.size())), 0.0);
  std::ranges::transform(order, result.begin(), [&](int j) { return numbers[j]; });
  return result;
}

Polyhedron limits_of(const lp::Model& first, std::span<const int> order) {
  Polyhedron limits{.columns = first.columns(), .norms = std::vector(order.size(), 1.0)};
  lp::SparseMatrix matrix{.rows = first.rows()};
  for (const int j : order) {
    matrix.add_column(first.matrix.column(j));
    limits.lower.push_back(first.column_lower[j]);
    limits.upper.push_back(first.column_upper[j]);
  }
  const lp::SparseMatrix rows = matrix.transposed();
  for (int i = 0; i < first.rows(); ++i)
    limits.add_row(rows.column(i), first.row_lower[i], first.row_upper[i]);
  return limits;
}

}  // namespace

// A solve takes a pivot or two for each linking column, however few cuts are new, and a pivot's
// work grows with the square of the columns. The kernel takes a pivot or two for each new cut, and
// may gain much from a wide first stage's sparsity.
double StructuredLp::break_even(int columns, int linking, int groups) {
  constexpr int kLeastGroups = 16;
  constexpr int kFewColumns = 400;
  constexpr int kMostColumns = 2000;
  constexpr double kWorkPerEntry = 0.25;
  if (linking == 0 || groups < kLeastGroups || columns > kMostColumns) return kInfinity;
  return columns <= kFewColumns ? 0 : kWorkPerEntry * linking * columns * columns;
}

StructuredLp::StructuredLp(lp::Model first, std::span<const int> linking, int groups,
                           lp::Options kernel)
    : first_(std::move(first)),
      kernel_(std::move(kernel)),
      linking_(static_cast<int>(linking.size())),
      order_(linking_first(linking, first_.columns())),
      places_(inverse_of(order_)),
      costs_(padded_in(order_, first_.cost)),
      limits_(limits_of(first_, order_)),
      cuts_(dense::padded(linking_), groups),
      simplex_(costs_, limits_, cuts_, kTighter * kernel_.feasibility_tolerance) {}

bool StructuredLp::can_hold(std::span<const Cut> cuts) const {
  const auto fits = [&](const lp::Entry& entry) {
    return places_[entry.index] < linking_ && std::isfinite(entry.value);
  };
  return std::ranges::all_of(cuts, [&](const Cut& cut) {
    return std::isfinite(cut.constant) && std::ranges::all_of(cut.slope, fits);
  });
}

void StructuredLp::add(std::span<const Cut> cuts, bool lasting) {
  for (const Cut& cut : cuts) {
    cuts_.add(cut, places_, simplex_.point());
    records_.push_back({lasting ? kNeverRemoved : 0, false, cut.origin});
    work_ += 20.0 + cuts_.width() + 3.0 * static_cast<double>(cut.slope.size());
  }
  if (std::ranges::count(cuts, Cut::kFeasibility, &Cut::group) > 0) update_rows();
}

void StructuredLp::update_rows() {
  limits_.keep_rows(first_.rows());
  feasibility_cuts_.clear();
  for (int cut = 0; cut < size(); ++cut) {
    if (cuts_.group(cut) != Cut::kFeasibility) continue;
    feasibility_cuts_.push_back(cut);
    limits_.add_row(lp::nonzeros(cuts_.slope(cut)), -kInfinity, -cuts_.constant(cut));
  }
  simplex_.forget_basis();
}

void StructuredLp::age(const std::vector<bool>& needed) {
  for (int cut = 0; Record & record : records_) {
    const bool is_slack = !record.binds && (needed.empty() || !needed[cut]);
    if (record.age != kNeverRemoved) record.age = is_slack ? record.age + 1 : 0;
    ++cut;
  }
}

std::vector<int> StructuredLp::remove_slack(int least_age) {
  std::vector<int> removed;
  for (int cut = 0; cut < size(); ++cut) {
    if (records_[cut].age >= least_age) removed.push_back(cut);
  }
  if (removed.empty()) return removed;
  std::erase_if(records_, [&](const Record& record) { return record.age >= least_age; });
  cuts_.remove(removed);
  simplex_.forget_cuts();
  if (!feasibility_cuts_.empty()) update_rows();
  work_ += 0.3 * size() * cuts_.width();
  return removed;
}

std::vector<Cut> StructuredLp::held_cuts() const {
  std::vector<Cut> cuts;
  cuts.reserve(size());
  for (int k = 0; k < size(); ++k) {
    Cut& cut =
        cuts.emplace_back(Cut{cuts_.group(k), cuts_.constant(k), lp::nonzeros(cuts_.slope(k))});
    for (lp::Entry& entry : cut.slope) entry.index = order_[entry.index];
  }
  return cuts;
}

void StructuredLp::set_column_bounds(int column, double lower, double upper) {
  limits_.lower[places_[column]] = lower;
  limits_.upper[places_[column]] = upper;
}

void StructuredLp::start_at(std::span<const double> point) {
  simplex_.restart_at(padded_in(order_, point));
}

Status StructuredLp::solve(const Run& run, const Effort& effort) {
  if (!effort.start.empty()) start_at(effort.start);
  trial_ = {Status::kLimit};
  duals_ = {};
  Effort own = effort;
  own.good_enough -= first_.constant;
  const Verdict verdict = simplex_.solve(run, own);
  if (verdict == Verdict::kLimit) return Status::kLimit;
  if (verdict == Verdict::kGoodEnough) {
    objective_ = take_point(simplex_.point(), simplex_.envelope().values());
    return Status::kOptimal;
  }
  if (verdict == Verdict::kOptimal && take_optimum()) return Status::kOptimal;
  return solve_in_kernel(run, effort);
}

// Given each cut's value there. Returns the objective.
double StructuredLp::take_point(std::span<const double> x, std::span<const double> values) {
  trial_ = {.point = std::vector<double>(order_.size()),
            .estimates = std::vector(cuts_.groups(), -kInfinity)};
  for (int place = 0; const int j : order_) {
    trial_.point[j] = std::clamp(x[place], limits_.lower[place], limits_.upper[place]);
    ++place;
  }
  const Envelope& envelope = simplex_.envelope();
  for (int cut = 0; cut < size(); ++cut) {
    const int group = cuts_.group(cut);
    records_[cut].binds = group == Cut::kFeasibility
                              ? values[cut] >= -kernel_.feasibility_tolerance
                              : envelope.key(group) == cut || envelope.is_tied(cut);
    if (group != Cut::kFeasibility)
      trial_.estimates[group] = std::max(trial_.estimates[group], values[cut]);
  }
  std::ranges::replace(trial_.estimates, -kInfinity, 0.0);
  work_ += 4.0 * size();
  return std::accumulate(trial_.estimates.begin(), trial_.estimates.end(),
                         first_.constant + lp::dot(costs_, x));
}

// Returns whether the multipliers prove it.
bool StructuredLp::take_optimum() {
  double attained = take_point(simplex_.point(), simplex_.envelope().values());
  if (const std::optional<std::vector<double>> vertex = simplex_.exact_vertex()) {
    std::vector<double> values;
    cuts_.evaluate(*vertex, values);
    attained = take_point(*vertex, values);
  }
  const DualBound bound = prove_bound(costs_, limits_, cuts_, multipliers(), simplex_.point(),
                                      kTighter * kernel_.optimality_tolerance);
  work_ += (0.3 * size() + cuts_.groups()) * cuts_.width();
  objective_ = first_.constant + bound.value;
  const double error = kObjectiveAccuracy * (1 + bound.terms);
  if (!std::isfinite(objective_) || !(std::abs(attained - objective_) <= error)) {
    return false;
  }

  const auto rows = bound.multipliers.begin() + limits_.columns;
  duals_ = {objective_, {rows, rows + first_.rows()}};
  for (const int place : places_) duals_.reduced_costs.push_back(bound.multipliers[place]);
  std::vector<lp::Entry> shares = bound.shares;
  for (int i = first_.rows(); const int cut : feasibility_cuts_)
    shares.push_back({cut, -rows[i++]});
  std::ranges::sort(shares, {}, &lp::Entry::index);
  for (const auto [cut, share] : shares) {
    if (share > 0 && records_[cut].origin) duals_.cuts.push_back({share, records_[cut].origin});
  }
  return true;
}

DualBound StructuredLp::multipliers() const {
  DualBound guess{.multipliers = std::vector(limits_.variables(), 0.0)};
  std::vector<double> key_shares(cuts_.groups(), 1.0);
  for (int slot = 0; const Active active : simplex_.basis().slots()) {
    const double multiplier = simplex_.multipliers()[slot++];
    if (active.is_limit()) {
      const bool has_right_sign = (multiplier > 0) == (active.kind == Kind::kLower) ||
                                  limits_.lower[active.index] == limits_.upper[active.index];
      guess.multipliers[active.index] = has_right_sign ? multiplier : 0;
    } else if (active.kind == Kind::kTie) {
      guess.shares.push_back({active.index, multiplier});
      key_shares[cuts_.group(active.index)] -= multiplier;
    }
  }
  for (int group = 0; group < cuts_.groups(); ++group) {
    if (const int key = simplex_.envelope().key(group); key != Envelope::kNone)
      guess.shares.push_back({key, key_shares[group]});
  }
  return guess;
}

Status StructuredLp::solve_in_kernel(const Run& run, const Effort& effort) {
  GeneralLp general(first_, cuts_.groups(), kernel_);
  copy_to(general);
  const Status status = general.solve(run, effort);
  work_ += general.work();
  trial_ = general.trial(status);
  simplex_.forget_basis();
  if (status == Status::kOptimal || status == Status::kNumericalFailure) ++failures_;
  if (status != Status::kOptimal) return status;
  objective_ = general.objective();
  duals_ = general.duals();
  const auto states = std::span(general.pool.simplex().basis()).last(size());
  for (int cut = 0; cut < size(); ++cut) records_[cut].binds = states[cut] != lp::State::kBasic;
  start_at(trial_.point);
  return status;
}

double StructuredLp::work_per_group() const {
  constexpr double kPerColumn = 25;
  return kPerColumn * (cuts_.width() + 2 * dense::kBlock);
}

void StructuredLp::copy_from(const GeneralLp& general) {
  const lp::Simplex& lp = general.pool.simplex();
  for (const int j : order_) set_column_bounds(j, lp.lower(j), lp.upper(j));
  std::vector<double> point(order_.size());
  if (general.size() > 0) lp.get_values(0, point);
  start_at(point);
  std::vector<Cut> cuts = general.held_cuts();
  for (int k = 0; Cut & cut : cuts) cut.origin = general.pool.label(k++).origin;
  add(cuts, /*lasting=*/false);
  for (int cut = 0; cut < size(); ++cut) {
    if (general.pool.lasts(cut)) records_[cut].age = kNeverRemoved;
  }
}

void StructuredLp::copy_to(GeneralLp& general) const {
  for (int place = 0; const int j : order_) {
    general.set_column_bounds(j, limits_.lower[place], limits_.upper[place]);
    ++place;
  }
  std::vector<Cut> cuts = held_cuts();
  for (int cut = 0; cut < size(); ++cut) cuts[cut].origin = records_[cut].origin;
  const auto lasts = [&](int cut) { return records_[cut].age == kNeverRemoved; };
  for (int first = 0, last = 0; first < size(); first = last) {
    while (last < size() && lasts(last) == lasts(first)) ++last;
    general.add(std::span(cuts).subspan(first, last - first), lasts(first));
  }
  if (!simplex_.has_basis()) return;

  // The kernel repairs a basis that has too many variables.
  const int own_rows = first_.columns() + cuts_.groups();
  const int cut_rows = own_rows + first_.rows();
  lp::Basis basis(cut_rows + size(), lp::State::kBasic);
  for (const auto [kind, index] : simplex_.basis().slots()) {
    const int row = index - limits_.columns;
    if (kind == Kind::kFree) continue;
    const int variable = kind == Kind::kTie    ? cut_rows + index
                         : row < 0             ? order_[index]
                         : row < first_.rows() ? own_rows + row
                                               : cut_rows + feasibility_cuts_[row - first_.rows()];
    basis[variable] = kind == Kind::kLower ? lp::State::kAtLower : lp::State::kAtUpper;
  }
  for (int group = 0; group < cuts_.groups(); ++group) {
    const int key = simplex_.envelope().key(group);
    basis[key == Envelope::kNone ? first_.columns() + group : cut_rows + key] = lp::State::kAtUpper;
  }
  general.pool.simplex().set_basis(basis);
}

}  // namespace lshaped::decomposition
