#pragma once

#include <cstdlib>
#include <string>

namespace lshaped::testing {

// LSHAPED_SEEDS multiplies the number of random problems, for a longer search.
inline int seed_count(int usual) {
  const char* const factor = std::getenv("LSHAPED_SEEDS");
  return usual * (factor != nullptr ? std::stoi(factor) : 1);
}

}  // namespace lshaped::testing
