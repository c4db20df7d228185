#include "stochastic/src/recourse/lanes.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <utility>

namespace lshaped::stochastic {

namespace {

// It decides which scenarios are in a group, and so is part of a checkpoint's layout.
int least_pieces(const TwoStage& problem) {
  const double size = static_cast<double>(problem.scenarios) * problem.stages.second.rows();
  const auto by_size = static_cast<std::int64_t>(std::clamp(std::sqrt(size) / 32, 1.0, 64.0));
  return static_cast<int>(
      std::bit_floor(static_cast<std::uint64_t>(std::min(by_size, problem.scenarios))));
}

int at_least_for_ranks(const TwoStage& problem, int lanes, int ranks) {
  constexpr int kLanesPerRank = 4;
  if (ranks == 1) return lanes;
  return static_cast<int>(
      std::min<std::int64_t>(std::max(lanes, kLanesPerRank * ranks), problem.scenarios));
}

}  // namespace

// Scenarios that are listed share few bases, so their lanes can be short. Nor can a product be
// sifted if its groups are small.
int count_lanes(const TwoStage& problem, int groups, int ranks) {
  constexpr double kNumbersPerLane = 25e3;
  constexpr double kMostLanes = 256;
  const lp::Model& second = problem.stages.second;
  const auto scenarios = static_cast<double>(problem.scenarios);
  const auto numbers =
      static_cast<double>(std::ssize(second.matrix.entries) + second.columns() + second.rows());
  const double shortest = problem.sources.size() == 1 ? 6
                          : 8.0 * groups > scenarios  ? 64
                                                      : scenarios;
  const double most = std::min({scenarios * numbers / kNumbersPerLane, scenarios / shortest,
                                kMostLanes, static_cast<double>(groups)});
  const int lanes = std::max(least_pieces(problem), static_cast<int>(most));
  return at_least_for_ranks(problem, lanes, ranks);
}

std::vector<Piece> cut_into_pieces(const TwoStage& problem, int groups, int ranks) {
  const int count = std::max(groups, least_pieces(problem));
  const std::int64_t lanes = at_least_for_ranks(problem, least_pieces(problem), ranks);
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
