#pragma once

#include <functional>

#include "stochastic/src/sddp/paths.h"
#include "stochastic/src/sddp/stage_solver.h"

namespace lshaped::stochastic::sddp {

inline constexpr double kGraceSeconds = 0.25;  // After a limit, for each step that is left.

struct Simulated {
  Status status = Status::kOptimal;  // Or what ended it, before the next path.
  // Of each path. Infinite where a node had no feasible decision, or no best one.
  std::vector<double> costs;
};

struct Simulating {
  std::int64_t paths = 0;
  std::function<Path(std::int64_t)> path;  // Any thread calls it.
  std::span<const double> state;           // Before the first step.
  double gap = 0;                          // For integer columns.
  PathListener listen;
};

Decision decide(const Setting& setting, int node, std::span<const double> state,
                std::span<const double> numbers);

// Paths are dealt to lanes by their number alone, so the number of threads changes no result.
Simulated simulate(const Setting& setting, const Simulating& request);
// On drawn paths. No path is one that training has seen.
Simulated simulate(const Setting& setting, int paths, std::uint64_t seed,
                   const PathListener& listen = {});

Simulation summarize(const Simulated& simulated, double objective_unit);

}  // namespace lshaped::stochastic::sddp
