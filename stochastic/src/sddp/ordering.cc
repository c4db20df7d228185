#include <algorithm>
#include <cmath>

#include "stochastic/src/sddp/network.h"
#include "stochastic/src/two_stage/two_stage.h"

namespace lshaped::stochastic::sddp {
namespace {

constexpr int kLongestReversal = 30;  // So that this costs less than a backward step.
constexpr int kMostSweeps = 3;
constexpr int kMostOutcomes = 500;  // With more, neighbours are near enough already.
constexpr int kWidestOutcome = 64;  // With more numbers, all outcomes are about as far apart.

// Reverses each part of the list that thereby makes the way through it shorter (Croes 1958).
void shorten(std::vector<int>& order, const Source& source) {
  const auto distance = [&](int a, int b) {
    if (a < 0 || b >= source.size()) return 0.0;
    const std::span<const double> other = source.coordinates_of(order[b]);
    double sum = 0;
    for (std::size_t c = 0; const double value : source.coordinates_of(order[a]))
      sum += std::abs(value - other[c++]);
    return sum;
  };
  bool has_changed = true;
  for (int sweep = 0; sweep < kMostSweeps && std::exchange(has_changed, false); ++sweep) {
    for (int a = 0; a < source.size(); ++a) {
      double before = distance(a - 1, a);
      for (int b = a + 1; b < std::min(source.size(), a + kLongestReversal); ++b) {
        const double left = before + distance(b, b + 1) - distance(a - 1, b);
        if (left <= 0 || left <= distance(a, b + 1)) continue;
        std::reverse(order.begin() + a, order.begin() + b + 1);
        before = distance(a - 1, a);
        has_changed = true;
      }
    }
  }
}

}  // namespace

void order_outcomes(Node& node) {
  Source source{.probabilities = node.probabilities,
                .width = static_cast<int>(node.locations.size()),
                .coordinates = node.numbers};
  for (double& value : source.coordinates) value = std::isfinite(value) ? value : 0;
  stochastic::order_outcomes(source);
  std::vector<int> order(source.size());
  for (int k = 0; k < source.size(); ++k) order[k] = k;
  if (source.width <= kWidestOutcome && source.size() <= kMostOutcomes) shorten(order, source);

  std::vector<double> numbers;
  std::vector<int> originals;
  for (int k = 0; const int place : order) {
    std::ranges::copy(node.numbers_of(source.originals[place]), std::back_inserter(numbers));
    originals.push_back(node.originals[source.originals[place]]);
    node.probabilities[k++] = source.probabilities[place];
  }
  node.numbers = std::move(numbers);
  node.originals = std::move(originals);
}

}  // namespace lshaped::stochastic::sddp
