#pragma once

#include <cstdint>
#include <vector>

#include "stochastic/src/program/shape.h"

namespace lshaped::stochastic {

// A program's scenarios by number, whether it has a tree or factors. A *branch* is a node of the
// second stage with all that follows it: once the plan is fixed, branches have nothing in common.
class Scenarios {
 public:
  // Throws an Error if they are too many to go through, with an LP for each.
  explicit Scenarios(const Program& program, double most = 1e8);

  [[nodiscard]] const Program& program() const { return program_; }
  [[nodiscard]] std::int64_t size() const { return size_; }
  [[nodiscard]] std::int64_t branches() const;
  // Appends a branch's scenarios, ascending.
  void list_branch(std::int64_t branch, std::vector<std::int64_t>& scenarios) const;

  // A number that two scenarios share if they have the same node in the stage.
  [[nodiscard]] std::int64_t node(std::int64_t scenario, int stage) const;
  // Appends the values of that node, and returns its probability.
  double read_node(std::int64_t scenario, int stage, std::vector<lp::Entry>& values) const;
  // Makes `values` those of a whole scenario, and returns its probability.
  double read(std::int64_t scenario, std::vector<lp::Entry>& values) const;

 private:
  struct Digit {
    const Factor* factor = nullptr;
    std::int64_t stride = 1;
  };

  const Program& program_;
  std::int64_t size_ = 1;

  std::vector<Digit> digits_;
  std::vector<std::int64_t> node_sizes_;  // By stage, in scenarios.

  Ancestors ancestors_;
  std::vector<int> leaves_;  // Empty unless there is a tree.
  std::vector<std::vector<std::int64_t>> branches_;
};

}  // namespace lshaped::stochastic
