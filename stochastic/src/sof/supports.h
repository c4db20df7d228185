#pragma once

#include <unordered_map>
#include <vector>

#include "lshaped/stochastic/policy_graph.h"
#include "stochastic/src/sof/values.h"

namespace lshaped::stochastic::sof {

// Turns a node's supports, which give each random variable a value, into noise.
class Supports {
 public:
  // Borrows both. The node gains a location for each limit that some support makes infinite.
  Supports(PolicyGraph::Node& node, const NameTable& random_names)
      : node_(node), random_names_(random_names) {}

  // `owner` is the object with the key "support".
  std::vector<lp::Entry> noise_of(const JsonNode& owner);

 private:
  [[nodiscard]] std::vector<double> values_of(const JsonNode& owner) const;
  // The location of the one finite limit of a row, if an infinite shift would remove it; or −1.
  int removable_limit(int row, double shift);

  PolicyGraph::Node& node_;
  const NameTable& random_names_;
  std::unordered_map<int, int> limits_;  // By their rows.
};

}  // namespace lshaped::stochastic::sof
