#pragma once

#include <span>
#include <vector>

#include "stochastic/src/analysis/excerpt.h"

namespace lshaped::stochastic {

// The duals of each node after the first stage, per unit of its probability.
class NodeDuals {
 public:
  explicit NodeDuals(const Scenarios& scenarios);

  // Takes an excerpt's duals, which count in units of `weight`. Threads may set different branches.
  void set(const Excerpt& excerpt, std::span<const std::int64_t> members,
           std::span<const double> duals, double weight);
  // By the core's rows.
  [[nodiscard]] std::vector<double> of(std::int64_t scenario) const;

 private:
  struct Stage {
    std::vector<int> rows;
    std::vector<std::size_t> starts;  // In the duals, by scenario.
  };

  int core_rows_;
  std::vector<Stage> stages_;  // From the second.
  std::vector<double> duals_;
};

}  // namespace lshaped::stochastic
