#include "stochastic/src/continuous/row_loss.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace lshaped::stochastic {

// At a marginal price, each cheaper supply is at its greatest and each dearer one at its least.
// That rules out the prices that would put one at infinity.
std::optional<RowLoss> RowLoss::make(std::vector<Supply> supplies, Marginal demand) {
  RowLoss loss;
  loss.demand_ = std::move(demand);
  Extent possible;
  for (const auto& [price, extent] : supplies) {
    if (extent.least > extent.greatest) return std::nullopt;
    if (extent.least == -kInfinity) possible.least = std::max(possible.least, price);
    if (extent.greatest == kInfinity) possible.greatest = std::min(possible.greatest, price);
    loss.total_.least += extent.least;
    loss.total_.greatest += extent.greatest;
  }
  if (possible.least > possible.greatest) return std::nullopt;

  std::ranges::stable_sort(supplies, {}, &Supply::price);
  double marginal = loss.first_.slope = std::max(possible.least, supplies.front().price);
  for (const auto& [price, extent] : supplies) {
    if (price == marginal) continue;
    loss.first_.value += (price - marginal) * (price < marginal ? extent.greatest : extent.least);
  }
  for (const Supply& next : supplies) {
    if (next.price <= marginal || next.price > possible.greatest) continue;
    Kink& kink = loss.kinks_.emplace_back(Kink{0, next.price - marginal});
    for (const auto& [price, extent] : supplies)
      kink.at += price <= marginal ? extent.greatest : extent.least;
    marginal = next.price;
  }
  return loss;
}

Extent RowLoss::domain() const {
  const Extent support = demand_.support();
  return {std::isinf(total_.greatest) ? -kInfinity : support.greatest - total_.greatest,
          std::isinf(total_.least) ? kInfinity : support.least - total_.least};
}

RowLoss::Line RowLoss::at(double u) const {
  Line line{first_.value + first_.slope * (demand_.mean() - u), -first_.slope};
  for (const Kink& kink : kinks_) {
    const Tail tail = demand_.tail(u + kink.at);
    line.value += kink.rise * tail.excess;
    line.slope -= kink.rise * tail.probability;
  }
  return line;
}

RowLoss::Line RowLoss::asymptote(bool upwards) const {
  const Kink kink = upwards ? Kink{} : merged_kink();
  return {first_.value + first_.slope * demand_.mean() + kink.rise * (demand_.mean() - kink.at),
          -first_.slope - kink.rise};
}

RowLoss::Kink RowLoss::merged_kink() const {
  Kink merged;
  for (const Kink& kink : kinks_) merged.rise += kink.rise;
  for (const Kink& kink : kinks_) merged.at += kink.at * (kink.rise / merged.rise);
  return merged;
}

}  // namespace lshaped::stochastic
