// Times a Solver's re-solves beside cold solves of the same variants. In each variant one more
// first-stage cost has changed by 10%, up and down in turn. The columns are evenly spread over
// those that have a cost, from the one on which the plan spends most to the one with least.
//
//   study CORE TIME STOCH [VARIANTS]

#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <numeric>
#include <string>
#include <utility>

#include "lshaped/stochastic/smps.h"
#include "lshaped/stochastic/solve.h"

namespace {

namespace stochastic = lshaped::stochastic;

struct Timed {
  stochastic::Result result;
  double seconds = 0;
};

Timed timed(const auto& solve) {
  const auto start = std::chrono::steady_clock::now();
  stochastic::Result result = solve();
  return {std::move(result),
          std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count()};
}

int run(stochastic::Program program, int variants) {
  stochastic::Solver solver;
  const std::vector<double> plan = solver.solve(program).solution;
  const std::vector<int> columns = program.first_stage_columns();
  std::vector<std::size_t> order(plan.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, std::greater(), [&](std::size_t k) {
    return std::abs(program.core.cost[columns[k]] * plan[k]);
  });
  std::erase_if(order, [&](std::size_t k) { return program.core.cost[columns[k]] == 0; });
  const std::size_t count = std::min<std::size_t>(order.size(), variants);
  for (std::size_t k = 0; k < count; ++k) order[k] = order[k * order.size() / count];
  order.resize(count);

  double logarithms = 0;
  for (bool rises = true; const std::size_t k : order) {
    program.core.cost[columns[k]] *= std::exchange(rises, !rises) ? 1.1 : 0.9;
    const Timed warm = timed([&] { return solver.solve(program); });
    const Timed cold = timed([&] { return stochastic::solve(program); });
    if (std::abs(warm.result.objective / cold.result.objective - 1) > 2e-6) return 3;
    std::printf("%-16s", program.core.column_name(columns[k]).c_str());
    for (const Timed* one : {&cold, &warm}) {
      std::printf("  %8.3f s %4ld iterations %8ld pivots", one->seconds, one->result.iterations,
                  one->result.pivots);
    }
    std::printf("  %5.1fx\n", cold.seconds / warm.seconds);
    logarithms += std::log(cold.seconds / warm.seconds);
  }
  std::printf("geometric mean %.1fx\n", std::exp(logarithms / static_cast<double>(order.size())));
  return 0;
}

}  // namespace

int main(int argc, char** argv) {
  try {
    if (argc < 4) throw lshaped::Error("usage: study CORE TIME STOCH [VARIANTS]");
    return run(stochastic::read_smps({argv[1], argv[2], argv[3]}),
               argc > 4 ? std::stoi(argv[4]) : 8);
  } catch (const std::exception& error) {
    std::fprintf(stderr, "%s\n", error.what());
    return 2;
  }
}
