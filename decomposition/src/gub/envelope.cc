#include "decomposition/src/gub/envelope.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include "lshaped/base/internal/matrices.h"
#include "lshaped/lp/internal/kkt.h"

namespace lshaped::decomposition {
namespace {

// Of a key's perturbation: a cut that is no further above it may be so by rounding.
constexpr double kLevelWithKey = 1e-2;
// Of two cuts' steepness: a smaller difference of their rates is too small a pivot.
constexpr double kParallel = 1e-10;
constexpr double kFlat = 1e-9;  // Of the slope at the start of a search.

// In nanoseconds.
constexpr double kPerProduct = 0.15;  // In vector instructions.
constexpr double kPerCut = 1;         // In a scalar loop.
constexpr double kPerCopy = 0.7;
constexpr double kPerBreakpoint = 40;

}  // namespace

Envelope::Envelope(const CutTable& cuts)
    : cuts_(cuts), keys_(cuts.groups(), kNone), gradient_(cuts.width()) {}

void Envelope::forget_keys() {
  std::ranges::fill(keys_, kNone);
  is_tied_.clear();
  places_.clear();
}

void Envelope::keep_ties(std::span<const int> cuts) {
  std::ranges::fill(is_tied_, 0);
  for (const int cut : cuts) is_tied_[cut] = 1;
}

double Envelope::survey(std::span<const double> x) {
  cuts_.evaluate(x, values_);
  is_tied_.resize(cuts_.size(), 0);
  std::vector<int> highest = keys_;
  std::vector<double> tops(keys_.size(), -kInfinity);
  for (std::size_t group = 0; group < keys_.size(); ++group) {
    if (const int key = keys_[group]; key != kNone)
      tops[group] = height(key) + kLevelWithKey * cuts_.perturbation(key);
  }
  for (int cut = 0; cut < cuts_.size(); ++cut) {
    const int group = cuts_.group(cut);
    if (group == Cut::kFeasibility || height(cut) <= tops[group] || is_tied(cut)) continue;
    tops[group] = height(cut);
    highest[group] = cut;
  }
  for (int cut = 0; cut < cuts_.size(); ++cut) {
    if (is_tied(cut) && highest[cuts_.group(cut)] != keys_[cuts_.group(cut)]) is_tied_[cut] = 0;
  }
  keys_ = std::move(highest);

  double sum = 0;
  std::ranges::fill(gradient_, 0.0);
  for (const int key : keys_) {
    if (key == kNone) continue;
    sum += height(key);
    dense::subtract_multiple(-1, cuts_.slope(key).data(), gradient_);
  }

  if (std::ssize(places_) != cuts_.size() || starts_.empty()) arrange();
  for (int place = 0; const int cut : members_) {
    key_places_[place] = places_[keys_[cuts_.group(cut)]];
    heights_[place++] = is_tied(cut) ? -kInfinity : height(cut);
  }
  work_ += (cuts_.size() + cuts_.groups()) * (2 * kPerProduct * cuts_.width() + 6 * kPerCut);
  return sum;
}

void Envelope::arrange() {
  std::vector<int> counts(cuts_.groups(), 0);
  for (int cut = 0; cut < cuts_.size(); ++cut) {
    if (cuts_.group(cut) != Cut::kFeasibility) ++counts[cuts_.group(cut)];
  }
  std::ranges::replace(counts, 1, 0);
  starts_.assign(cuts_.groups() + 1, 0);
  std::partial_sum(counts.begin(), counts.end(), starts_.begin() + 1);

  const int size = starts_.back();
  members_.resize(size);
  places_.resize(cuts_.size());
  for (int cut = 0; cut < cuts_.size(); ++cut) {
    const int group = cuts_.group(cut);
    if (group == Cut::kFeasibility || counts[group] == 0) continue;
    places_[cut] = starts_[group + 1] - counts[group]--;
    members_[places_[cut]] = cut;
  }
  const std::size_t stride = dense::padded(size);
  key_places_.resize(size);
  heights_.assign(stride, 0.0);
  rates_.resize(stride);
  slopes_.resize(stride * cuts_.width());
  for (int first = 0; first < size; first += dense::kBlock) {
    std::array<const double*, dense::kBlock> rows{};
    for (int k = 0; k < dense::kBlock; ++k)
      rows[k] = cuts_.slope(members_[std::min(first + k, size - 1)]).data();
    for (int j = 0; j < cuts_.width(); ++j) {
      for (int k = 0; k < dense::kBlock; ++k) slopes_[j * stride + first + k] = rows[k][j];
    }
  }
  work_ += 3 * kPerCut * cuts_.size() + size * kPerCopy * cuts_.width();
}

// Only the breakpoints within a horizon are sorted. It recedes until the objective stops falling.
Envelope::Stop Envelope::search(std::span<const double> direction, double slope, double limit) {
  constexpr int kMostGuesses = 4;
  direction = direction.first(cuts_.width());
  const int columns =
      dense::combine_rows(direction, slopes_.data(), static_cast<int>(rates_.size()), rates_);
  work_ += kPerProduct * (columns + 2) * static_cast<double>(rates_.size());
  const double length = lp::largest_magnitude(direction);
  const double flat = kFlat * slope;

  Stop stop;
  double horizon = 0;
  for (int round = 0; stop.cut == kNone && horizon < limit; ++round) {
    horizon = round < kMostGuesses ? guess_step(slope, limit, length) : limit;
    find_breakpoints(horizon, length);
    while (stop.cut == kNone && !breakpoints_.empty()) {
      std::pop_heap(breakpoints_.begin(), breakpoints_.end());
      const auto [step, place, key_place] = breakpoints_.back();
      breakpoints_.pop_back();
      work_ += kPerBreakpoint;
      if (key_place != key_places_[place]) continue;
      stop.gain -= slope * std::max(0.0, step - stop.step);
      stop.step = std::max(stop.step, step);
      slope += rates_[place] - rates_[key_place];
      if (slope >= flat) {
        stop.cut = members_[place];
      } else {
        set_key(members_[place]);
        push_next_breakpoint(cuts_.group(members_[place]), horizon, length);
      }
    }
  }
  if (stop.cut == kNone) stop = {limit, kNone, stop.gain - slope * (limit - stop.step)};
  if (stop.step < kInfinity) dense::subtract_multiple(-stop.step, rates_.data(), heights_);
  return stop;
}

// Where the cut overtakes its key. It has no place unless that is before the horizon.
inline Envelope::Breakpoint Envelope::breakpoint(int place, double horizon, double length) const {
  const int key = key_places_[place];
  const double rise = rates_[place] - rates_[key];
  const double slack = heights_[key] - heights_[place];
  const bool overtakes =
      slack < horizon * rise && rise > kParallel * length * cuts_.steepness(members_[key]);
  return overtakes ? Breakpoint{slack / rise, place, key} : Breakpoint{horizon, kNone, key};
}

// A step that is likely to be a little too long, from a sample of the cuts.
double Envelope::guess_step(double slope, double limit, double length) {
  constexpr int kSpacing = 17;  // A prime, so that it falls out of step with the groups.
  constexpr double kMargin = 2;
  breakpoints_.clear();
  for (int place = 0; place < std::ssize(members_); place += kSpacing) {
    const Breakpoint found = breakpoint(place, limit, length);
    if (found.place != kNone) breakpoints_.push_back(found);
  }
  work_ += 6 * kPerCut * static_cast<double>(members_.size()) / kSpacing;
  std::make_heap(breakpoints_.begin(), breakpoints_.end());
  for (auto end = breakpoints_.end(); end != breakpoints_.begin(); --end) {
    const auto [step, place, key_place] = breakpoints_.front();
    if (slope >= 0 && step > 0) return step;
    slope += kSpacing / kMargin * (rates_[place] - rates_[key_place]);
    std::pop_heap(breakpoints_.begin(), end);
  }
  return limit;
}

void Envelope::find_breakpoints(double horizon, double length) {
  breakpoints_.clear();
  const int size = static_cast<int>(members_.size());
  for (int place = 0; place < size; ++place) {
    const Breakpoint found = breakpoint(place, horizon, length);
    if (found.place != kNone) breakpoints_.push_back(found);
  }
  std::make_heap(breakpoints_.begin(), breakpoints_.end());
  work_ += kPerCut * (size + 10 * static_cast<double>(breakpoints_.size()));
}

void Envelope::push_next_breakpoint(int group, double horizon, double length) {
  Breakpoint first{horizon, kNone, kNone};
  for (int place = starts_[group]; place < starts_[group + 1]; ++place) {
    const Breakpoint found = breakpoint(place, first.step, length);
    if (found.place != kNone) first = found;
  }
  work_ += 2 * kPerCut * (starts_[group + 1] - starts_[group]);
  if (first.place == kNone) return;
  breakpoints_.push_back(first);
  std::push_heap(breakpoints_.begin(), breakpoints_.end());
}

void Envelope::set_key(int cut) {
  const int group = cuts_.group(cut);
  const int old_place = places_[keys_[group]];
  for (int place = starts_[group]; place < starts_[group + 1]; ++place) {
    key_places_[place] = places_[cut];
    if (heights_[place] > -kInfinity) continue;
    heights_[place] = heights_[old_place];
    is_tied_[members_[place]] = 0;
  }
  dense::subtract_multiple(1, cuts_.slope(keys_[group]).data(), gradient_);
  dense::subtract_multiple(-1, cuts_.slope(cut).data(), gradient_);
  keys_[group] = cut;
  work_ += kPerBreakpoint + 4 * kPerProduct * cuts_.width();
}

void Envelope::tie(int cut) {
  is_tied_[cut] = 1;
  heights_[places_[cut]] = -kInfinity;
}

void Envelope::untie(int cut) {
  is_tied_[cut] = 0;
  heights_[places_[cut]] = heights_[key_places_[places_[cut]]];
}

void Envelope::swap_with_key(int cut) {
  const int group = cuts_.group(cut);
  std::vector<int> tied{keys_[group]};
  for (int place = starts_[group]; place < starts_[group + 1]; ++place) {
    if (is_tied(members_[place]) && members_[place] != cut) tied.push_back(members_[place]);
  }
  set_key(cut);
  for (const int other : tied) tie(other);
}

}  // namespace lshaped::decomposition
