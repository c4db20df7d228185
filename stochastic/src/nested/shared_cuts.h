#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "lshaped/decomposition/internal/master.h"

namespace lshaped::stochastic::nested {

// The latest cuts of nodes that have the same future, each of which is valid for them all.
class SharedCuts {
 public:
  // The highest cut so far for one group, or for feasibility.
  struct Candidate {
    double value = 0;
    const decomposition::Cut* cut = nullptr;
  };

  void add(const decomposition::Cut& cut) {
    if (cuts_.size() < kCapacity) cuts_.emplace_back();
    cuts_[added_++ % kCapacity] = cut;
  }

  // Takes a fair share of another's cuts, as one of `donors`, and leaves it empty.
  void absorb(SharedCuts& other, std::size_t donors) {
    const std::size_t share = std::min(other.cuts_.size(), kCapacity / donors);
    for (std::size_t k = other.added_ - share; k < other.added_; ++k)
      add(other.cuts_[k % kCapacity]);
    other = {};
  }

  // Replaces each candidate by the highest cut at x, if that is higher. Feasibility comes first.
  void find_highest(std::span<const double> x, std::span<Candidate> candidates) const {
    for (const decomposition::Cut& cut : cuts_) {
      Candidate& best = candidates[cut.group + 1];
      if (const double value = value_at(cut, x); value > best.value) best = {value, &cut};
    }
  }

 private:
  static constexpr std::size_t kCapacity = 256;  // A search should cost no more than a solve.

  std::vector<decomposition::Cut> cuts_;
  std::size_t added_ = 0;
};

}  // namespace lshaped::stochastic::nested
