#include "decomposition/src/gub/working_basis.h"

#include <algorithm>
#include <cmath>

#include "lshaped/base/internal/matrices.h"
#include "lshaped/lp/internal/kkt.h"

namespace lshaped::decomposition {
namespace {

using Kind = Active::Kind;

constexpr double kDependent = 1e-9;  // Of a normal's size: the least pivot in an inversion.
// The weights of an equation's pivots. It is better for a linking column to remain a direction of
// its own, which changes few terms of the cuts, and for a column to remain at its bound.
constexpr double kLinkingWeight = 1e-2;
constexpr double kEvictionWeight = 1e-3;

}  // namespace

void Polyhedron::add_row(std::span<const lp::Entry> entries, double row_lower, double row_upper) {
  rows.add_column(entries);
  lower.push_back(row_lower);
  upper.push_back(row_upper);
  double& norm = norms.emplace_back(0);
  for (const lp::Entry& entry : entries) norm = std::max(norm, std::abs(entry.value));
}

void Polyhedron::keep_rows(int count) {
  rows.starts.resize(count + 1);
  rows.entries.resize(rows.starts.back());
  for (auto* numbers : {&lower, &upper, &norms}) numbers->resize(columns + count);
}

double Polyhedron::value(int variable, std::span<const double> x) const {
  if (variable < columns) return x[variable];
  double sum = 0;
  for (const auto [j, entry] : row(variable)) sum += entry * x[j];
  return sum;
}

WorkingBasis::WorkingBasis(const Polyhedron& limits, const CutTable& cuts, const Envelope& envelope)
    : edges(limits.columns),
      limits_(limits),
      cuts_(cuts),
      envelope_(envelope),
      slots_(limits.columns),
      normal_(dense::padded(limits.columns)) {}

void WorkingBasis::invert(std::span<const Active> wanted) {
  const int n = limits_.columns;
  const auto is_column = [&](Active active) { return active.is_limit() && active.index < n; };
  const double before = edges.operations();
  edges.reset();
  is_active_.assign(limits_.variables(), 0);
  for (int j = 0; j < n; ++j) slots_[j] = {Kind::kFree, j};
  for (const Active active : wanted) {
    if (!is_column(active)) continue;
    slots_[active.index] = active;
    is_active_[active.index] = 1;
  }
  for (int variable = n; variable < limits_.variables(); ++variable) {
    if (limits_.lower[variable] != limits_.upper[variable]) continue;
    const Active equation{Kind::kLower, variable};
    compute_products(equation, n);
    const int slot = choose_slot(equation, /*may_evict=*/true);
    if (slot < 0) continue;
    release(slot);
    pivot(slot, equation);
    edges.freeze(slot);
    std::swap(slots_[slot], slots_[edges.live()]);
  }
  for (const Active active : wanted) {
    if (active.kind == Kind::kFree || is_column(active)) continue;
    if (active.is_limit() && is_active(active.index)) continue;
    compute_products(active, edges.live());
    if (const int slot = choose_slot(active, false); slot >= 0) pivot(slot, active);
  }
  inversion_operations_ = edges.operations() - before;
}

// Within an inversion, a slot that has had no pivot still has the index of its column.
int WorkingBasis::choose_slot(Active active, bool may_evict) const {
  const double size =
      active.is_limit() ? limits_.norms[active.index] : lp::largest_magnitude(normal_);
  int best = -1;
  double best_score = 0;
  for (int slot = 0; slot < edges.live(); ++slot) {
    double score = std::abs(products_[slot]);
    const bool is_free = slots_[slot].kind == Kind::kFree;
    if (score <= kDependent * size || (!is_free && !may_evict)) continue;
    if (!is_free) score *= kEvictionWeight;
    if (is_free && may_evict && slots_[slot].index < cuts_.width()) score *= kLinkingWeight;
    if (score <= best_score) continue;
    best = slot;
    best_score = score;
  }
  return best;
}

void WorkingBasis::release(int slot) {
  if (slots_[slot].is_limit()) is_active_[slots_[slot].index] = 0;
  slots_[slot].kind = Kind::kFree;
}

void WorkingBasis::release_ties() {
  for (Active& active : slots_) {
    if (active.kind == Kind::kTie) active.kind = Kind::kFree;
  }
}

void WorkingBasis::release_broken_ties() {
  for (Active& active : slots_) {
    if (active.kind == Kind::kTie && !envelope_.is_tied(active.index)) active.kind = Kind::kFree;
  }
}

std::vector<int> WorkingBasis::tied_cuts() const {
  std::vector<int> cuts;
  for (const Active active : slots_) {
    if (active.kind == Kind::kTie) cuts.push_back(active.index);
  }
  return cuts;
}

void WorkingBasis::activate(int slot, Active active) {
  compute_products(active, edges.live());
  pivot(slot, active);
}

void WorkingBasis::pivot(int slot, Active active) {
  edges.replace(slot, products_);
  slots_[slot] = active;
  if (!active.is_limit()) return;
  is_active_[active.index] = 1;
  if (active.index < limits_.columns) edges.make_unit(slot, active.index);
}

void WorkingBasis::swap_key(std::span<const int> slots, int old_key) {
  edges.negate_sum(slots);
  slots_[slots.front()].index = old_key;
}

void WorkingBasis::add_normal(Active active, double factor, std::span<double> sum) const {
  if (active.kind == Kind::kTie) {
    const int key = envelope_.key(cuts_.group(active.index));
    const std::span<const double> high = cuts_.slope(key);
    const std::span<const double> low = cuts_.slope(active.index);
    for (std::size_t j = 0; j < high.size(); ++j) sum[j] += factor * (high[j] - low[j]);
  } else if (active.index < limits_.columns) {
    sum[active.index] += factor;
  } else {
    for (const auto [j, entry] : limits_.row(active.index)) sum[j] += factor * entry;
  }
}

void WorkingBasis::compute_products(Active active, int slots) {
  std::ranges::fill(normal_, 0.0);
  add_normal(active, 1, normal_);
  products_.resize(dense::padded(slots));
  edges.multiply(normal_, products_);
}

void WorkingBasis::project(std::span<double> x, bool is_perturbed) {
  const auto height = [&](int cut) {
    return cuts_.constant(cut) + dense::dot(x.data(), cuts_.slope(cut)) -
           (is_perturbed ? cuts_.perturbation(cut) : 0);
  };
  std::vector<double> residuals(normal_.size(), 0.0);
  for (int round = 0; round < 2; ++round) {
    for (std::size_t slot = 0; slot < slots_.size(); ++slot) {
      const Active active = slots_[slot];
      if (active.is_limit()) residuals[slot] = limit(active) - limits_.value(active.index, x);
      if (active.kind == Kind::kTie)
        residuals[slot] = height(active.index) - height(envelope_.key(cuts_.group(active.index)));
    }
    edges.add_multiples(residuals, x);
  }
  for (const Active active : slots_) {
    if (active.is_limit() && active.index < limits_.columns) x[active.index] = limit(active);
  }
}

// By iterative refinement. The frozen slots need a round more.
void WorkingBasis::solve_multipliers(std::span<const double> gradient,
                                     std::span<double> multipliers) {
  std::ranges::fill(multipliers, 0.0);
  products_.resize(normal_.size());
  for (int round = edges.live() < limits_.columns ? 0 : 1; round < 3; ++round) {
    std::ranges::copy(gradient, normal_.begin());
    for (std::size_t slot = 0; slot < slots_.size(); ++slot) {
      if (slots_[slot].kind == Kind::kFree) multipliers[slot] = 0;
      if (multipliers[slot] != 0) add_normal(slots_[slot], -multipliers[slot], normal_);
    }
    edges.multiply(normal_, products_);
    for (std::size_t slot = 0; slot < slots_.size(); ++slot) multipliers[slot] += products_[slot];
  }
}

}  // namespace lshaped::decomposition
