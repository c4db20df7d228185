// Two plants share 10 tonnes of steel. Each plans for itself at the price of steel that head office
// quotes, and head office mixes their proposals: Dantzig and Wolfe's decomposition.

#include <cmath>
#include <cstdio>
#include <vector>

#include "lshaped/decomposition/dantzig_wolfe.h"

namespace decomposition = lshaped::decomposition;
namespace lp = lshaped::lp;

int main() {
  decomposition::BlockAngularProgram firm{.model = {.sense = lp::Sense::kMaximize}};
  const auto add_limit = [&](double most, int block) {
    firm.row_blocks.push_back(block);
    return firm.model.add_row(-lshaped::kInfinity, most);
  };
  const int steel = add_limit(10, decomposition::BlockAngularProgram::kLinking);
  const int north = add_limit(4, 0);  // Days of work.
  const int south = add_limit(3, 1);
  const auto add_product = [&](int plant, double profit, double tonnes) {
    firm.model.add_column(profit, 0, lshaped::kInfinity,
                          std::vector<lp::Entry>{{steel, tonnes}, {plant, 1}});
  };
  add_product(north, 3, 1);
  add_product(north, 5, 3);
  add_product(south, 4, 1);
  add_product(south, 8, 3);

  decomposition::DantzigWolfeOptions options;
  options.on_proposal = [](const decomposition::Proposal& proposal) {
    std::printf("plant %d offers a profit of %g for %g tonnes\n", proposal.block, proposal.cost,
                proposal.entries.empty() ? 0 : proposal.entries[0].value);
  };
  const decomposition::DantzigWolfeResult result = decomposition::solve(firm, options);
  if (result.status != lshaped::Status::kOptimal) return 1;
  std::printf("profit %g, with steel at %g; days:", result.objective, result.prices[0]);
  for (const double days : result.solution) std::printf(" %g", days);
  std::printf("\n");

  // Light products use 7 tonnes and earn 24. The other 3 earn most in the south, 2 a tonne.
  return std::abs(result.objective - 30) < 1e-9 ? 0 : 1;
}
