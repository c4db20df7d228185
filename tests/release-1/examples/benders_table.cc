// The table of Benders (1962), §6: the bounds cycle by cycle, by Procedure 5.1 with (5.25).
// His data was not published. This problem is generated, and shares only the shape of his:
// 29 continuous columns, 27 binary columns and 34 rows.

#include <cmath>
#include <cstdio>
#include <random>
#include <vector>

#include "lshaped/decomposition/benders.h"
#include "lshaped/decomposition/integer.h"

namespace lp = lshaped::lp;
namespace decomposition = lshaped::decomposition;

namespace {

// Products x earn money and use resources. Investments y cost money and add to some resources.
lp::Model investments() {
  constexpr int kResources = 34;
  std::mt19937 engine(1962);
  const auto draw = [&](int low, int high) {
    return low + static_cast<int>(engine() % (high - low + 1));
  };
  const auto entries = [&](int percent, int low, int high) {
    std::vector<lp::Entry> column;
    for (int i = 0; i < kResources; ++i) {
      if (draw(1, 100) <= percent) column.push_back({i, static_cast<double>(draw(low, high))});
    }
    return column;
  };
  lp::Model model{.sense = lp::Sense::kMaximize};
  for (int i = 0; i < kResources; ++i) model.add_row(-lshaped::kInfinity, draw(10, 40));
  for (int j = 0; j < 29; ++j) {
    const double profit = draw(4, 12);
    model.add_column(profit, 0, lshaped::kInfinity, entries(30, 1, 9));
  }
  for (int j = 0; j < 27; ++j) {
    const double price = draw(4, 12);
    model.integer_columns.push_back(model.add_column(-price, 0, 1, entries(15, -30, -5)));
  }
  return model;
}

}  // namespace

int main() {
  const lp::Model model = investments();
  decomposition::BendersOptions options;
  options.procedure = decomposition::BendersOptions::Procedure::kRowArtificials;
  options.search = decomposition::BendersOptions::Search::kCycles;
  options.relax_first = false;
  options.implied_bounds = false;
  options.on_progress = [](const decomposition::Progress& now) {
    std::printf("%5d %12.2f %12.2f\n", static_cast<int>(now.iteration - 1), now.upper_bound,
                now.lower_bound);
  };
  std::puts("cycle  upper bound  lower bound");
  const decomposition::Result result = decomposition::benders(model, options);

  const double whole = decomposition::branch_and_bound(model).objective;
  std::printf("Branch and bound on the whole model gives %.2f.\n", whole);
  const bool agrees = std::abs(result.objective - whole) <= 2e-6 * std::abs(whole);
  return result.status == lshaped::Status::kOptimal && agrees ? 0 : 1;
}
