#pragma once

#include <cstdint>
#include <vector>

#include "lshaped/base/internal/stop_check.h"
#include "lshaped/stochastic/sampling.h"

namespace lshaped::stochastic {

// SplitMix64 (Steele, Lea and Flood 2014). Its arithmetic is on integers, and so the same anywhere.
class Stream {
 public:
  explicit Stream(std::uint64_t seed) : state_(seed) {}

  std::uint64_t next() {
    std::uint64_t z = state_ += 0x9e3779b97f4a7c15;
    z = (z ^ z >> 30) * 0xbf58476d1ce4e5b9;
    z = (z ^ z >> 27) * 0x94d049bb133111eb;
    return z ^ z >> 31;
  }

  // Another stream for each key. This one does not move.
  [[nodiscard]] Stream branch(std::uint64_t key) const {
    return Stream(Stream(Stream(state_).next() + key).next());
  }

 private:
  std::uint64_t state_;
};

// One variable's quantile levels in each scenario of a sample. Each is uniform on (0, 1).
std::vector<double> draw_uniforms(Stream stream, int count, Scheme scheme, StopCheck& stop);

}  // namespace lshaped::stochastic
