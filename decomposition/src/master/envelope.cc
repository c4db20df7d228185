#include "decomposition/src/master/envelope.h"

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
constexpr double kPerCut = 1.5;       // In a scalar loop.
constexpr double kPerCopy = 0.7;
constexpr double kPerBreakpoint = 40;

}  // namespace

Envelope::Envelope(const CutTable& cuts)
    : cuts_(cuts), keys_(cuts.groups(), kNone), gradient_(cuts.width()) {}

void Envelope::forget_keys() {
  std::ranges::fill(keys_, kNone);
  is_tied_.clear();
  scales_.clear();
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
  work_ += (cuts_.size() + cuts_.groups()) * (2 * kPerProduct * cuts_.width() + 4 * kPerCut);
  return sum;
}

double Envelope::select(double distance, int least) {
  if (cuts_.size() <= cuts_.groups() + least) distance = kInfinity;
  if (distance < kInfinity) {
    measure_distances();
    if (std::ranges::count_if(distances_, [&](double own) { return own <= distance; }) <
        cuts_.groups() + least) {
      std::vector<double> nearest = distances_;
      const auto last = nearest.begin() + cuts_.groups() + least;
      std::ranges::nth_element(nearest, last);
      distance = *last;
      work_ += 6 * kPerCut * cuts_.size();
    }
    if (*std::ranges::max_element(distances_) <= distance) distance = kInfinity;
  }
  gather(distance);
  return distance;
}

// From the point to where each cut equals its key. It is zero for the key itself.
void Envelope::measure_distances() {
  scales_.resize(cuts_.size());
  distances_.resize(cuts_.size());
  for (int cut = 0; cut < cuts_.size(); ++cut) {
    const int key = cuts_.group(cut) == Cut::kFeasibility ? cut : keys_[cuts_.group(cut)];
    if (key == cut || is_tied(cut)) {
      distances_[cut] = 0;
      continue;
    }
    if (scales_[cut].key != key) {
      const double square = dense::squared_distance(cuts_.slope(cut).data(), cuts_.slope(key));
      scales_[cut] = {key, 1 / std::sqrt(square)};
      work_ += 2 * kPerProduct * cuts_.width() + 4 * kPerCut;
    }
    const double slack = height(key) - height(cut);
    distances_[cut] = slack > 0 ? slack * scales_[cut].inverse : 0;
  }
  work_ += 3 * kPerCut * cuts_.size();
}

// A key is left out if no other cut of its group is near.
void Envelope::gather(double distance) {
  const auto is_near = [&](int cut) {
    return cuts_.group(cut) != Cut::kFeasibility &&
           (distance == kInfinity || distances_[cut] <= distance);
  };
  std::vector<int> counts(cuts_.groups(), 0);
  for (int cut = 0; cut < cuts_.size(); ++cut) {
    if (is_near(cut)) ++counts[cuts_.group(cut)];
  }
  std::ranges::replace(counts, 1, 0);
  starts_.assign(cuts_.groups() + 1, 0);
  std::partial_sum(counts.begin(), counts.end(), starts_.begin() + 1);

  const int size = starts_.back();
  const std::size_t stride = dense::padded(size);
  members_.resize(size);
  places_.resize(cuts_.size());
  for (int cut = 0; cut < cuts_.size(); ++cut) {
    if (!is_near(cut) || counts[cuts_.group(cut)] == 0) continue;
    places_[cut] = starts_[cuts_.group(cut) + 1] - counts[cuts_.group(cut)]--;
    members_[places_[cut]] = cut;
  }
  key_places_.resize(size);
  heights_.resize(size);
  rates_.resize(stride);
  slopes_.resize(std::max(slopes_.size(), stride * cuts_.width()));
  for (int place = 0; place < size; ++place) {
    const int cut = members_[place];
    key_places_[place] = places_[keys_[cuts_.group(cut)]];
    heights_[place] = is_tied(cut) ? -kInfinity : height(cut);
  }
  for (int first = 0; first < size; first += dense::kBlock) {
    std::array<const double*, dense::kBlock> rows{};
    for (int k = 0; k < dense::kBlock; ++k)
      rows[k] = cuts_.slope(members_[std::min(first + k, size - 1)]).data();
    for (int j = 0; j < cuts_.width(); ++j) {
      for (int k = 0; k < dense::kBlock; ++k) slopes_[j * stride + first + k] = rows[k][j];
    }
  }
  work_ += 3 * kPerCut * cuts_.size() + size * (kPerCopy * cuts_.width() + 3 * kPerCut);
}

// Most steps are short, so the breakpoints are looked for within a horizon that recedes.
Envelope::Stop Envelope::search(std::span<const double> direction, double slope, double limit) {
  constexpr double kRecession = 6;
  constexpr int kMostHorizons = 3;
  direction = direction.first(cuts_.width());
  const int columns =
      dense::combine_rows(direction, slopes_.data(), static_cast<int>(rates_.size()), rates_);
  work_ += working_size() * (kPerProduct * columns + kPerCut / 2);
  const double length = lp::largest_magnitude(direction);
  const double flat = kFlat * slope;

  Stop stop;
  double horizon = usual_move_ > 0 ? usual_move_ / length : limit;
  for (int round = 1; stop.cut == kNone && length > 0; ++round, horizon *= kRecession) {
    horizon = round > kMostHorizons ? limit : std::min(horizon, limit);
    find_breakpoints(stop.step, horizon, length);
    while (stop.cut == kNone && !breakpoints_.empty()) {
      std::pop_heap(breakpoints_.begin(), breakpoints_.end());
      const auto [step, place] = breakpoints_.back();
      breakpoints_.pop_back();
      stop.gain -= slope * (step - stop.step);
      stop.step = step;
      slope += rates_[place] - rates_[key_places_[place]];
      if (slope >= flat) {
        stop.cut = members_[place];
      } else {
        set_key(members_[place]);
        push_breakpoint(cuts_.group(members_[place]), step, horizon, length);
      }
    }
    if (horizon == limit) break;
  }
  if (stop.cut == kNone) stop = {limit, kNone, stop.gain - slope * (limit - stop.step)};
  if (stop.step == kInfinity) return stop;
  for (int place = 0; place < working_size(); ++place) heights_[place] += stop.step * rates_[place];
  usual_move_ = std::max(0.8 * usual_move_, 1.5 * stop.step * length);
  return stop;
}

void Envelope::find_breakpoints(double from, double horizon, double length) {
  breakpoints_.clear();
  const int size = working_size();
  for (int place = 0; place < size; ++place) {
    const int key = key_places_[place];
    if (!(heights_[key] - heights_[place] < horizon * (rates_[place] - rates_[key]))) continue;
    const int group = cuts_.group(members_[place]);
    push_breakpoint(group, from, horizon, length);
    place = starts_[group + 1] - 1;
  }
  work_ += kPerCut * size;
}

// The first cut of the group to overtake its key.
void Envelope::push_breakpoint(int group, double from, double horizon, double length) {
  const int key = places_[keys_[group]];
  const double least_rise = kParallel * length * cuts_.steepness(keys_[group]);
  Breakpoint first{horizon, kNone};
  for (int place = starts_[group]; place < starts_[group + 1]; ++place) {
    const double rise = rates_[place] - rates_[key];
    const double slack = heights_[key] - heights_[place];
    if (slack < first.step * rise && rise > least_rise) first = {slack / rise, place};
  }
  work_ += kPerBreakpoint + kPerCut * (starts_[group + 1] - starts_[group]);
  if (first.place == kNone) return;
  breakpoints_.push_back({std::max(first.step, from), first.place});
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
