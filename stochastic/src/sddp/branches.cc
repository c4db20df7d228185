#include "stochastic/src/sddp/branches.h"

#include <algorithm>
#include <cmath>

#include "lshaped/decomposition/internal/master.h"

namespace lshaped::stochastic::sddp {

void weigh_by_risk(std::span<Branch> branches, const Risk& risk) {
  if (risk.risk_weight == 0 || risk.cvar == 0) return;
  std::vector<Branch*> worst_first;
  double tail = 0;
  for (Branch& branch : branches) {
    worst_first.push_back(&branch);
    tail += (1 - risk.cvar) * branch.weight;
  }
  std::ranges::stable_sort(worst_first, std::greater(), &Branch::value);
  for (Branch* const branch : worst_first) {
    const double share = std::min(branch->weight, tail);
    tail -= share;
    branch->weight =
        (1 - risk.risk_weight) * branch->weight + risk.risk_weight * share / (1 - risk.cvar);
  }
}

double weighted_value(std::span<const Branch> branches) {
  double sum = 0;
  for (const Branch& branch : branches) sum += branch.weight * branch.value;
  return sum;
}

std::vector<Cut> sum_cuts(std::span<const Branch> branches, int groups,
                          std::span<const double> state) {
  std::vector<Cut> cuts;
  std::vector<double> slope;
  std::vector<double> terms;
  for (int group = 0; group < groups; ++group) {
    Cut& cut = cuts.emplace_back(Cut{group});
    slope.assign(state.size(), 0.0);
    terms.assign(state.size(), 0.0);
    for (; !branches.empty() && branches.front().group == group; branches = branches.subspan(1)) {
      const Branch& branch = branches.front();
      cut.constant += branch.weight * branch.value;
      for (std::size_t s = 0; s < state.size(); ++s) {
        slope[s] += branch.weight * branch.slope[s];
        terms[s] += std::abs(branch.weight * branch.slope[s]);
      }
    }
    for (int s = 0; s < std::ssize(state); ++s) {
      if (std::abs(slope[s]) > kCancelled * terms[s]) cut.slope.push_back({s, slope[s]});
    }
    cut.constant -= lp::dot(cut.slope, state);
    decomposition::allow_for_rounding(cut, state);
  }
  return cuts;
}

}  // namespace lshaped::stochastic::sddp
