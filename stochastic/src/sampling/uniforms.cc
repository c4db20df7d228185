#include "stochastic/src/sampling/uniforms.h"

#include <algorithm>
#include <utility>

namespace lshaped::stochastic {

std::vector<double> draw_uniforms(Stream stream, int count, Scheme scheme, StopCheck& stop) {
  constexpr double kBelowOne = 1 - 0x1p-53;
  std::vector<double> levels;
  levels.reserve(count);
  for (int k = 0; k < count; ++k) {
    stop.count(1);
    levels.push_back((static_cast<double>(stream.next() >> 12) + 0.5) * 0x1p-52);
  }
  if (scheme == Scheme::kAntithetic) {
    for (int k = 1; k < count; k += 2) levels[k] = 1 - levels[k - 1];
  } else if (scheme == Scheme::kLatinHypercube) {
    for (int k = 0; k < count; ++k) {
      stop.count(1);
      levels[k] = std::min((k + levels[k]) / count, kBelowOne);
      std::swap(levels[k], levels[stream.next() % (k + 1)]);
    }
  }
  return levels;
}

}  // namespace lshaped::stochastic
