#pragma once

#include <span>
#include <vector>

#include "stochastic/src/sddp/future.h"

namespace lshaped::stochastic::sddp {

// A successor with one of its outcomes, and a cut on its value: value + slope·(x − a state).
struct Branch {
  double weight = 0;  // At first its probability.
  int group = 0;
  double value = 0;
  std::span<const double> slope;
};

// The group of a node's branch, which are counted through its successors and their outcomes.
inline int group_of(int branch, const Node& node, int groups) {
  return static_cast<int>(static_cast<std::int64_t>(branch) * groups / node.branches);
}

// Shifts weight to the highest values, so that their weighted sum is the risk measure. These
// weights give a valid cut whatever the values are.
void weigh_by_risk(std::span<Branch> branches, const Risk& risk);
double weighted_value(std::span<const Branch> branches);

// Each group's weighted sum, of cuts that were made at this state.
std::vector<Cut> sum_cuts(std::span<const Branch> branches, int groups,
                          std::span<const double> state);

}  // namespace lshaped::stochastic::sddp
