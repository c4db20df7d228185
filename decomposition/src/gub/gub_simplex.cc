#include "decomposition/src/gub/gub_simplex.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "lshaped/base/internal/matrices.h"
#include "lshaped/lp/internal/kkt.h"

namespace lshaped::decomposition {
namespace {

using Kind = Active::Kind;

// Slopes along a unit edge, relative to the gradient's terms. One above the first is plain to see,
// and one below the second is rounding even after refinement.
constexpr double kClearSlope = 1e-9;
constexpr double kLeastSlope = 1e-14;
constexpr double kLeastPivot = 1e-9;    // Of the product of a normal's and a direction's norms.
constexpr double kHarrisShare = 1e-3;   // Of the tolerance: how far a step may pass a limit.
constexpr double kRowRounding = 1e-14;  // Of a row's value.
constexpr int kPivotsPerSurvey = 250;
constexpr int kPivotsPerVariable = 50;  // More than this is taken for cycling.

}  // namespace

GubSimplex::GubSimplex(std::vector<double> costs, const Polyhedron& limits, const CutTable& cuts,
                       double feasibility_tolerance)
    : costs_(std::move(costs)),
      limits_(limits),
      cuts_(cuts),
      tolerance_(feasibility_tolerance),
      envelope_(cuts),
      basis_(limits, cuts, envelope_),
      x_(costs_.size()),
      gradient_(costs_.size()),
      direction_(costs_.size()),
      multipliers_(costs_.size()),
      lengths_(costs_.size()),
      tied_shares_(cuts.groups()) {}

double GubSimplex::work() const {
  constexpr double kPerProduct = 0.15;
  return work_ + envelope_.work() + kPerProduct * basis_.edges.operations();
}

void GubSimplex::forget_cuts() {
  envelope_.forget_keys();
  basis_.release_ties();
}

void GubSimplex::restart_at(std::span<const double> x) {
  std::ranges::copy(x, x_.begin());
  forget_cuts();
  // A new basis frees single columns, along which the cuts' rates are cheap to find. The edges of
  // the old one are dense, and about `width` of them will be searched.
  const double searches = static_cast<double>(cuts_.size()) * cuts_.width() * cuts_.width();
  if (basis_.inversion_operations() < searches) has_basis_ = false;
}

GubSimplex::Verdict GubSimplex::solve(const Run& run, const Effort& effort) {
  const std::int64_t allowed = std::min<std::int64_t>(
      effort.most_pivots, kPivotsPerVariable * (std::int64_t{limits_.variables()} + 20));
  pivots_left_ = allowed;
  effort_ = effort;
  prepare();
  const Verdict verdict = iterate(run);
  run.count_pivots(allowed - pivots_left_);
  const bool cycles =
      verdict == Verdict::kLimit && pivots_left_ == 0 && allowed < effort.most_pivots;
  return cycles ? Verdict::kLost : verdict;
}

// Pivots update the point and the cuts' values. These are computed afresh now and then, and before
// any verdict.
GubSimplex::Verdict GubSimplex::iterate(const Run& run) {
  gain_ = recent_gain_ = 0;
  while (!run.has_expired()) {
    if (!make_feasible()) return pivots_left_ > 0 ? Verdict::kNoOptimum : Verdict::kLimit;
    objective_ = lp::dot(costs_, x_) + envelope_.survey(x_);
    basis_.release_broken_ties();
    if (!std::isfinite(objective_) || !is_feasible(x_)) return Verdict::kLost;
    std::optional<Entering> entering = price();
    if (!entering) return Verdict::kOptimal;
    if (is_good_enough()) return Verdict::kGoodEnough;
    for (int count = 0; entering && count < kPivotsPerSurvey && !is_good_enough(); ++count) {
      if (pivots_left_ == 0) return Verdict::kLimit;
      --pivots_left_;
      if (!pivot(*entering)) return Verdict::kNoOptimum;
      entering = price();
    }
  }
  return Verdict::kLimit;
}

// Brings the basis in line with limits that may have changed.
void GubSimplex::prepare() {
  values_.resize(limits_.variables());
  rates_.resize(limits_.variables());
  for (int j = 0; j < limits_.columns; ++j) {
    if (side_of(j, x_[j]) != 0) has_basis_ = false;
    x_[j] = std::max(limits_.lower[j], std::min(x_[j], limits_.upper[j]));
  }
  const auto is_tight = [&](Active active) {
    return std::abs(limits_.value(active.index, x_) - basis_.limit(active)) <= tolerance_;
  };
  if (std::exchange(has_basis_, true)) {
    for (int slot = 0; slot < basis_.edges.live(); ++slot) {
      const Active active = basis_.slots()[slot];
      if (active.is_limit() && !is_tight(active)) basis_.release(slot);
    }
    return;
  }
  std::vector<Active> tight;
  for (int variable = 0; variable < limits_.variables(); ++variable) {
    if (is_tight({Kind::kLower, variable})) {
      tight.push_back({Kind::kLower, variable});
    } else if (is_tight({Kind::kUpper, variable})) {
      tight.push_back({Kind::kUpper, variable});
    }
  }
  envelope_.forget_keys();
  basis_.invert(tight);
}

// −1 below the lower limit, 1 above the upper, and otherwise 0.
int GubSimplex::side_of(int variable, double value) const {
  const double tolerance = tolerance_ + kRowRounding * std::abs(value);
  if (value < limits_.lower[variable] - tolerance) return -1;
  return value > limits_.upper[variable] + tolerance ? 1 : 0;
}

// Phase I, which minimises the sum of the violations and pays no heed to the cuts.
bool GubSimplex::make_feasible() {
  if (basis_.edges.updates() > 4 * limits_.columns + 100) {
    const std::vector<Active> active(basis_.slots().begin(), basis_.slots().end());
    basis_.invert(active);
    envelope_.keep_ties(basis_.tied_cuts());
  }
  basis_.project(x_, /*is_perturbed=*/true);
  for (int variable = 0; variable < limits_.variables(); ++variable)
    values_[variable] = limits_.value(variable, x_);
  work_ += 4.0 * static_cast<double>(limits_.rows.entries.size());

  for (; pivots_left_ > 0; --pivots_left_) {
    bool is_feasible = true;
    std::ranges::fill(gradient_, 0.0);
    for (int variable = 0; variable < limits_.variables(); ++variable) {
      const int side = basis_.is_active(variable) ? 0 : side_of(variable, values_[variable]);
      if (side == 0) continue;
      is_feasible = false;
      if (limits_.norms[variable] > 0)
        basis_.add_normal({Kind::kLower, variable}, side / limits_.norms[variable], gradient_);
    }
    if (is_feasible) return true;
    basis_.edges.multiply(gradient_,
                          std::span(multipliers_).first(dense::padded(basis_.edges.live())));
    const std::optional<Entering> entering = choose(kClearSlope, /*is_phase_one=*/true);
    if (!entering) return false;
    const bool was_tie = basis_.slots()[entering->slot].kind == Kind::kTie;
    leave(*entering);
    if (was_tie) envelope_.keep_ties(basis_.tied_cuts());
    const Block block = find_block();
    if (block.step == kInfinity) return false;
    move(block.step);
    basis_.activate(entering->slot, block.limit);
  }
  return false;
}

// Returns false if nothing stops the fall along the edge.
bool GubSimplex::pivot(Entering entering) {
  if (entering.is_key) swap_key(entering);
  if (const Active active = basis_.slots()[entering.slot]; active.kind == Kind::kTie)
    envelope_.untie(active.index);
  leave(entering);
  const Block block = find_block();
  const Envelope::Stop stop =
      block.step > 0 ? envelope_.search(direction_, -std::abs(entering.slope), block.step)
                     : Envelope::Stop{};
  if (stop.step == kInfinity) return false;
  move(stop.step);
  basis_.release_broken_ties();
  if (stop.cut != Envelope::kNone) envelope_.tie(stop.cut);
  basis_.activate(entering.slot,
                  stop.cut != Envelope::kNone ? Active{Kind::kTie, stop.cut} : block.limit);

  // The recent gain is that of about so many pivots that gained anything.
  const double memory = 4 + 0.25 * cuts_.width();
  if (stop.gain > 0) recent_gain_ += stop.gain - recent_gain_ / memory;
  gain_ += stop.gain;
  objective_ -= stop.gain;
  return true;
}

bool GubSimplex::is_good_enough() const {
  return objective_ < effort_.good_enough && gain_ > 0 &&
         recent_gain_ <= effort_.tail_share * gain_;
}

std::optional<GubSimplex::Entering> GubSimplex::price() {
  gradient_ = costs_;
  double size = 0;
  for (int j = 0; const double slope : envelope_.gradient()) {
    size = std::max(size, std::abs(slope));
    gradient_[j++] += slope;
  }
  size += lp::largest_magnitude(costs_);
  basis_.edges.multiply(gradient_,
                        std::span(multipliers_).first(dense::padded(basis_.edges.live())));
  if (const auto entering = choose(kClearSlope * size, false)) return entering;
  basis_.solve_multipliers(gradient_, multipliers_);
  return choose(kLeastSlope * size, false);
}

// The steepest edge, if it is steeper than this. A key's multiplier is what its ties leave of 1.
std::optional<GubSimplex::Entering> GubSimplex::choose(double least_slope, bool is_phase_one) {
  const std::span<const Active> slots = basis_.slots().first(basis_.edges.live());
  basis_.edges.squared_lengths(limits_.columns,
                               std::span(lengths_).first(dense::padded(basis_.edges.live())));
  for (std::size_t slot = 0; slot < slots.size(); ++slot) {
    if (slots[slot].kind == Kind::kTie)
      tied_shares_[cuts_.group(slots[slot].index)] += multipliers_[slot];
  }
  std::optional<Entering> best;
  double best_score = least_slope * least_slope;
  const auto offer = [&](Entering entering) {
    if (entering.slope * entering.slope <= best_score * lengths_[entering.slot]) return;
    best_score = entering.slope * entering.slope / lengths_[entering.slot];
    best = entering;
  };
  for (int slot = 0; const auto [kind, index] : slots) {
    const double slope = multipliers_[slot];
    if (kind == Kind::kTie && slope >= 0 && !is_phase_one) {
      const double key_share = 1 - tied_shares_[cuts_.group(index)];
      if (key_share < 0) offer({slot, key_share, true});
    } else if (kind == Kind::kFree || kind == Kind::kTie ||
               ((kind == Kind::kLower) == (slope < 0) &&
                limits_.lower[index] < limits_.upper[index])) {
      offer({slot, slope});
    }
    ++slot;
  }
  for (const auto [kind, index] : slots) {
    if (kind == Kind::kTie) tied_shares_[cuts_.group(index)] = 0;
  }
  work_ += 10.0 * limits_.columns;
  return best;
}

// The slot's cut becomes the key, so that the old key can leave as a tied cut does.
void GubSimplex::swap_key(const Entering& entering) {
  const int cut = basis_.slots()[entering.slot].index;
  std::vector<int> slots{entering.slot};
  for (int slot = 0; const auto [kind, index] : basis_.slots()) {
    if (kind == Kind::kTie && index != cut && cuts_.group(index) == cuts_.group(cut))
      slots.push_back(slot);
    ++slot;
  }
  basis_.swap_key(slots, envelope_.key(cuts_.group(cut)));
  envelope_.swap_with_key(cut);
}

// Frees the slot and sets the direction.
void GubSimplex::leave(Entering entering) {
  basis_.release(entering.slot);
  basis_.edges.get(entering.slot, direction_);
  if (entering.slope > 0) {
    for (double& step : direction_) step = -step;
  }
}

// The two passes of Harris (1973). A variable that is outside its limits blocks on reaching them.
GubSimplex::Block GubSimplex::find_block() {
  struct Candidate {
    Block block;
    double pivot;
  };
  std::vector<Candidate> candidates;
  const double least_pivot = kLeastPivot * lp::largest_magnitude(direction_);
  double longest = kInfinity;
  for (int variable = 0; variable < limits_.variables(); ++variable) {
    const double rate = rates_[variable] =
        basis_.is_active(variable) ? 0 : limits_.value(variable, direction_);
    if (std::abs(rate) <= least_pivot * limits_.norms[variable]) continue;
    const int side = side_of(variable, values_[variable]);
    if (side * rate > 0) continue;
    const Active limit{(side == 0 ? rate < 0 : side < 0) ? Kind::kLower : Kind::kUpper, variable};
    const double step = std::max(0.0, (basis_.limit(limit) - values_[variable]) / rate);
    if (step > longest || step == kInfinity) continue;
    longest = std::min(longest, step + kHarrisShare * tolerance_ / std::abs(rate));
    candidates.push_back({{step, limit}, std::abs(rate) / limits_.norms[variable]});
  }
  work_ += 8.0 * limits_.variables();
  Candidate best{{}, 0};
  for (const Candidate& candidate : candidates) {
    if (candidate.block.step <= longest && candidate.pivot > best.pivot) best = candidate;
  }
  return best.block;
}

void GubSimplex::move(double step) {
  dense::subtract_multiple(-step, direction_.data(), x_);
  for (std::size_t variable = 0; variable < values_.size(); ++variable)
    values_[variable] += step * rates_[variable];
}

std::optional<std::vector<double>> GubSimplex::exact_vertex() {
  std::vector<double> x = x_;
  basis_.project(x, /*is_perturbed=*/false);
  if (!is_feasible(x)) return std::nullopt;
  return x;
}

bool GubSimplex::is_feasible(std::span<const double> x) const {
  for (int variable = 0; variable < limits_.variables(); ++variable) {
    if (side_of(variable, limits_.value(variable, x)) != 0) return false;
  }
  return true;
}

}  // namespace lshaped::decomposition
