#include "stochastic/src/program/scenarios.h"

#include <algorithm>

#include "lshaped/base/internal/text/number.h"
#include "lshaped/lp/error.h"

namespace lshaped::stochastic {

Scenarios::Scenarios(const Program& program, double most)
    : program_(program), node_sizes_(program.stages()), ancestors_(program.tree) {
  if (program.scenarios() > most) {
    throw Error("this program has " + text::format_number(program.scenarios(), 7) +
                " scenarios, too many to go through one by one (the limit is " +
                text::format_number(most) + ")");
  }
  for (int stage = program.stages() - 1; stage >= 0; --stage) {
    node_sizes_[stage] = size_;
    for (std::size_t f = program.factors.size(); f-- > 0;) {
      const Factor& factor = program.factors[f];
      if (factor.stage != stage) continue;
      digits_.push_back({&factor, size_});
      size_ *= factor.outcomes.size();
    }
  }

  const std::vector<int>& parents = program.tree.parents;
  const std::vector<int> stages = node_stages(program.tree);
  std::vector<std::size_t> branch_of(parents.size());
  for (int n = 1; n < std::ssize(parents); ++n) {
    branch_of[n] = stages[n] == 1 ? branches_.size() : branch_of[parents[n]];
    if (stages[n] == 1) branches_.emplace_back();
    if (stages[n] + 1 < program.stages()) continue;
    branches_[branch_of[n]].push_back(std::ssize(leaves_));
    leaves_.push_back(n);
    size_ = std::ssize(leaves_);
  }
}

std::int64_t Scenarios::branches() const {
  if (!leaves_.empty()) return std::ssize(branches_);
  return program_.stages() == 1 ? 1 : size_ / node_sizes_[1];
}

void Scenarios::list_branch(std::int64_t branch, std::vector<std::int64_t>& scenarios) const {
  if (!leaves_.empty()) {
    scenarios.insert(scenarios.end(), branches_[branch].begin(), branches_[branch].end());
    return;
  }
  const std::int64_t count = size_ / branches();
  for (std::int64_t k = 0; k < count; ++k) scenarios.push_back(branch * count + k);
}

std::int64_t Scenarios::node(std::int64_t scenario, int stage) const {
  return leaves_.empty() ? scenario / node_sizes_[stage] : ancestors_.of(leaves_[scenario], stage);
}

double Scenarios::read_node(std::int64_t scenario, int stage,
                            std::vector<lp::Entry>& values) const {
  if (!leaves_.empty()) {
    const auto n = static_cast<int>(node(scenario, stage));
    std::ranges::copy(program_.tree.nodes.values.column(n), std::back_inserter(values));
    return program_.tree.nodes.probabilities[n];
  }
  double probability = 1;
  for (const auto [factor, stride] : digits_) {
    if (factor->stage > stage) continue;
    const auto k = static_cast<int>(scenario / stride % factor->outcomes.size());
    probability *= factor->outcomes.probabilities[k];
    for (const lp::Entry& entry : factor->outcomes.values.column(k)) {
      if (program_.stage_of(program_.locations[entry.index]) == stage) values.push_back(entry);
    }
  }
  return probability;
}

double Scenarios::read(std::int64_t scenario, std::vector<lp::Entry>& values) const {
  values.clear();
  double probability = 1;
  for (int stage = 1; stage < program_.stages(); ++stage)
    probability = read_node(scenario, stage, values);
  return probability;
}

}  // namespace lshaped::stochastic
