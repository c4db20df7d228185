// Benders (1962), §6(b): a convex F, given by a callback.
// Maximise x₁ + x₂ − y with x₁ ≤ 2y, x₂ + y² ≤ 4, x ≥ 0 and y in [0, 3]. For a given y the best x
// earns 2y + 4 − y², so the optimum is 4.25 at y = 1/2.

#include <cmath>
#include <cstdio>
#include <span>
#include <vector>

#include "lshaped/decomposition/benders.h"

namespace lp = lshaped::lp;
namespace decomposition = lshaped::decomposition;

int main() {
  using Entries = std::vector<lp::Entry>;
  decomposition::BendersProblem problem;
  problem.first.sense = problem.second.sense = lp::Sense::kMaximize;
  problem.first.add_column(-1, 0, 3);
  for (const double limit : {0, 4}) {
    const int row = problem.second.add_row(-lshaped::kInfinity, limit);
    problem.second.add_column(1, 0, lshaped::kInfinity, Entries{{row, 1}});
  }
  problem.technology.rows = 2;
  problem.technology.add_column(Entries{{0, -2}});
  problem.row_terms.push_back({1, [](std::span<const double> y, std::span<double> gradient) {
                                 gradient[0] = 2 * y[0];
                                 return y[0] * y[0];
                               }});

  const decomposition::Result result = decomposition::benders(problem);
  if (result.status != lshaped::Status::kOptimal) return 1;
  std::printf("%.6f at y = %.3f, after %d cycles\n", result.objective, result.solution[0],
              static_cast<int>(result.iterations));
  return std::abs(result.objective - 4.25) < 1e-5 ? 0 : 1;
}
