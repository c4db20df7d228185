#include "stochastic/src/recourse/lane_batches.h"

#include <algorithm>
#include <numeric>
#include <utility>

namespace lshaped::stochastic {
namespace {

constexpr std::size_t kFirstBatch = 2;
constexpr int kWaryPasses = 4;  // After one that was infeasible.

}  // namespace

LaneBatches::LaneBatches(std::size_t lanes) : order_(lanes) {
  std::iota(order_.begin(), order_.end(), 0);
}

std::vector<LaneBatches::Batch> LaneBatches::next() const {
  if (wary_passes_ == 0 && !order_.empty()) return {order_};
  std::vector<Batch> batches;
  auto begin = order_.begin();
  const auto take = [&](std::size_t size) {
    const auto end = std::ranges::next(begin, static_cast<std::ptrdiff_t>(size), order_.end());
    if (begin != end) batches.emplace_back(std::exchange(begin, end), end);
  };
  if (is_first_) take(1);
  for (std::size_t size = kFirstBatch; begin != order_.end(); size *= 2) take(size);
  return batches;
}

void LaneBatches::observe(const Batch& infeasible) {
  is_first_ = false;
  wary_passes_ = infeasible.empty() ? std::max(0, wary_passes_ - 1) : kWaryPasses;
  std::ranges::stable_partition(
      order_, [&](std::size_t lane) { return std::ranges::count(infeasible, lane) > 0; });
}

}  // namespace lshaped::stochastic
