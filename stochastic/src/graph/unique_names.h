#pragma once

#include <string>
#include <unordered_map>

namespace lshaped::stochastic {

// Hands out names, each only once.
class UniqueNames {
 public:
  // The name itself if it is still free, and otherwise with a suffix: "cap", "cap_2", "cap_3".
  std::string take(const std::string& name) {
    int& uses = uses_[name];
    if (++uses == 1) return name;
    for (;; ++uses) {
      std::string other = name + '_' + std::to_string(uses);
      if (uses_.emplace(other, 1).second) return other;
    }
  }

 private:
  std::unordered_map<std::string, int> uses_;
};

}  // namespace lshaped::stochastic
