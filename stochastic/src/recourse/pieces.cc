#include "stochastic/src/recourse/lanes.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <utility>

namespace lshaped::stochastic {

int count_lanes(const TwoStage& problem, int ranks) {
  constexpr int kLanesPerRank = 4;
  const double size = static_cast<double>(problem.scenarios) * problem.stages.second.rows();
  const auto by_size = static_cast<std::int64_t>(std::clamp(std::sqrt(size) / 32, 1.0, 64.0));
  const auto lanes = static_cast<int>(
      std::bit_floor(static_cast<std::uint64_t>(std::min(by_size, problem.scenarios))));
  if (ranks == 1) return lanes;
  return static_cast<int>(
      std::min<std::int64_t>(std::max(lanes, kLanesPerRank * ranks), problem.scenarios));
}

std::vector<Piece> cut_into_pieces(const TwoStage& problem, int groups, int ranks) {
  const int count = std::max(groups, count_lanes(problem));
  const std::int64_t lanes = count_lanes(problem, ranks);
  std::vector<Piece> pieces;
  for (std::int64_t k = 0; const Box& box : partition(problem, count)) {
    const auto group = static_cast<int>(k++ * groups / count);
    const std::int64_t parts =
        lanes > count ? (size_of(box) * lanes - 1) / problem.scenarios + 1 : 1;
    for (Box& part : partition(problem, box, static_cast<int>(parts)))
      pieces.push_back({group, std::move(part)});
  }
  return pieces;
}

}  // namespace lshaped::stochastic
