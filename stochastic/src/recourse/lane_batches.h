#pragma once

#include <cstddef>
#include <vector>

namespace lshaped::stochastic {

// The order in which a pass takes lanes of a few large LPs. One infeasible scenario rules a plan
// out, and the other solves are then wasted. So while plans may be infeasible, the lanes go in
// growing batches, those first that were infeasible last, and a pass ends with the batch that
// fails.
class LaneBatches {
 public:
  using Batch = std::vector<std::size_t>;

  explicit LaneBatches(std::size_t lanes);

  // Of the next pass. The very first batch is one lane, whose basis the others can start from.
  [[nodiscard]] std::vector<Batch> next() const;
  // Hears which lanes a pass found infeasible, if any.
  void observe(const Batch& infeasible);

 private:
  std::vector<std::size_t> order_;
  bool is_first_ = true;
  int wary_passes_ = 1;  // That must be feasible before the lanes go all at once.
};

}  // namespace lshaped::stochastic
