#pragma once

#include <memory>
#include <mutex>
#include <thread>
#include <vector>

#include "lshaped/base/internal/text/buffer.h"
#include "lshaped/lp/internal/small_simplex.h"
#include "stochastic/src/two_stage/two_stage.h"

namespace lshaped::stochastic {

// A small second stage, in one family at a time.
class SmallLp {
 public:
  SmallLp(const TwoStage& problem, const lp::Options& kernel);

  void load_family(std::span<const int> outcomes);
  [[nodiscard]] const lp::Model& model() const { return model_; }
  [[nodiscard]] lp::SmallSimplex& simplex() { return *simplex_; }
  // Memory for a snapshot, which lasts as long as this object.
  std::span<char> allocate(std::size_t size);

 private:
  const TwoStage& problem_;
  lp::Model model_;
  std::unique_ptr<lp::SmallSimplex> simplex_;
  std::vector<int> variants_;
  std::vector<text::Buffer> buffers_;
};

// Lanes borrow an LP while a thread works on them. So there are only as many as threads, and they
// stay in the caches.
class SmallLps {
 public:
  // Borrows the problem.
  SmallLps(const TwoStage& problem, lp::Options kernel)
      : problem_(problem), kernel_(std::move(kernel)) {}

  std::unique_ptr<SmallLp> take();
  void give_back(std::unique_ptr<SmallLp> borrowed);

 private:
  const TwoStage& problem_;
  lp::Options kernel_;
  std::mutex mutex_;
  std::vector<std::pair<std::thread::id, std::unique_ptr<SmallLp>>> idle_;  // With its last user.
};

}  // namespace lshaped::stochastic
