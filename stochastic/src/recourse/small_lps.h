#pragma once

#include <memory>
#include <mutex>
#include <vector>

#include "lshaped/lp/internal/small_simplex.h"
#include "stochastic/src/two_stage/two_stage.h"

namespace lshaped::stochastic {

// Copies of a small second stage, which lanes borrow while a thread works on them. So there are
// only as many as threads, and they stay in their caches.
class SmallLps {
 public:
  struct Lp {
    std::unique_ptr<lp::SmallSimplex> simplex;
    std::vector<int> variants;  // Of the family that is loaded.
  };

  // Borrows the problem.
  SmallLps(const TwoStage& problem, lp::Options kernel)
      : problem_(problem), kernel_(std::move(kernel)) {}

  Lp take() {
    if (const std::scoped_lock lock(mutex_); !idle_.empty()) {
      Lp last = std::move(idle_.back());
      idle_.pop_back();
      return last;
    }
    return {lp::SmallSimplex::make(problem_.stages.second, kernel_),
            std::vector<int>(problem_.sources.size(), -1)};
  }

  void give_back(Lp borrowed) {
    const std::scoped_lock lock(mutex_);
    idle_.push_back(std::move(borrowed));
  }

 private:
  const TwoStage& problem_;
  lp::Options kernel_;
  std::mutex mutex_;
  std::vector<Lp> idle_;
};

}  // namespace lshaped::stochastic
