#pragma once

#include <map>
#include <span>
#include <utility>

#include "stochastic/src/program/scenarios.h"

namespace lshaped::stochastic {

// The extensive form of some scenarios, and where its rows and columns come from.
class Excerpt {
 public:
  struct Node {
    std::int64_t scenario = -1;  // The first that passes through it.
    int stage = 0;
    double probability = 1;
    int first_row = 0;
    int first_column = 0;
  };

  // At least one scenario, ascending.
  Excerpt(const Scenarios& scenarios, std::span<const std::int64_t> chosen);

  [[nodiscard]] const std::vector<Node>& nodes() const { return nodes_; }
  [[nodiscard]] const Node& node(std::int64_t scenario, int stage) const {
    return nodes_[numbers_.at({stage, scenarios_.node(scenario, stage)})];
  }
  // Those of the core that a node has copies of, in order.
  [[nodiscard]] const std::vector<int>& rows(const Node& node) const { return rows_[node.stage]; }
  [[nodiscard]] const std::vector<int>& columns(const Node& node) const {
    return columns_[node.stage];
  }

  lp::Model model;

 private:
  const Scenarios& scenarios_;
  std::vector<std::vector<int>> rows_;  // By stage.
  std::vector<std::vector<int>> columns_;
  std::vector<Node> nodes_;
  std::map<std::pair<int, std::int64_t>, int> numbers_;  // By stage and Scenarios::node().
};

}  // namespace lshaped::stochastic
