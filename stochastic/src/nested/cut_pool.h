#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "stochastic/src/nested/reply.h"

namespace lshaped::stochastic::nested {

// The latest cuts of nodes that have the same future, each of which is valid for them all.
class CutPool {
 public:
  // The best offer so far for one group, or for feasibility.
  struct Offer {
    double height = 0;
    const decomposition::Cut* cut = nullptr;
  };

  void add(const decomposition::Cut& cut) {
    if (cuts_.size() < kCapacity) cuts_.emplace_back();
    cuts_[added_++ % kCapacity] = cut;
  }

  // Takes a fair share of another's cuts, as one of `donors`, and leaves it empty.
  void absorb(CutPool& other, std::size_t donors) {
    const std::size_t share = std::min(other.cuts_.size(), kCapacity / donors);
    for (std::size_t k = other.added_ - share; k < other.added_; ++k)
      add(other.cuts_[k % kCapacity]);
    other = {};
  }

  // Replaces each offer by the highest cut at x, if that is higher. Feasibility comes first.
  void outbid(std::span<const double> x, std::span<Offer> offers) const {
    for (const decomposition::Cut& cut : cuts_) {
      Offer& offer = offers[cut.group + 1];
      if (const double value = height(cut, x); value > offer.height) offer = {value, &cut};
    }
  }

 private:
  static constexpr std::size_t kCapacity = 256;  // A search should cost no more than a solve.

  std::vector<decomposition::Cut> cuts_;
  std::size_t added_ = 0;
};

}  // namespace lshaped::stochastic::nested
