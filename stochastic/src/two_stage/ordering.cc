#include "stochastic/src/two_stage/two_stage.h"

#include <algorithm>
#include <numeric>
#include <utility>

#include "lshaped/base/internal/stop_check.h"

namespace lshaped::stochastic {
namespace {

// A k-d tree's order: halve at the median of the coordinate that varies most, and repeat.
class Bisection {
 public:
  Bisection(const Source& source, StopCheck& stop) : source_(source), stop_(stop) {}

  void order(std::span<int> outcomes) {
    constexpr std::size_t kLeafSize = 8;
    const bool is_long_list = source_.size() > 4096;
    if (outcomes.size() <= (is_long_list ? kLeafSize : 1) || source_.width == 0) return;
    stop_.count(std::ssize(outcomes) + source_.width);
    const int axis = widest_axis(outcomes);
    keys_.clear();
    for (const int k : outcomes) keys_.emplace_back(source_.coordinates_of(k)[axis], k);
    const std::size_t half = outcomes.size() / 2;
    std::ranges::nth_element(keys_, keys_.begin() + static_cast<std::ptrdiff_t>(half));
    std::ranges::transform(keys_, outcomes.begin(), &std::pair<double, int>::second);
    order(outcomes.first(half));
    order(outcomes.subspan(half));
  }

 private:
  // Judged from a sample.
  int widest_axis(std::span<const int> outcomes) {
    const std::span<const double> origin = source_.coordinates_of(outcomes.front());
    sums_.assign(source_.width, 0.0);
    squares_.assign(source_.width, 0.0);
    double count = 0;
    for (std::size_t k = 0; k < outcomes.size(); k += 1 + outcomes.size() / 32, ++count) {
      const std::span<const double> point = source_.coordinates_of(outcomes[k]);
      for (int c = 0; c < source_.width; ++c) {
        sums_[c] += point[c] - origin[c];
        squares_[c] += (point[c] - origin[c]) * (point[c] - origin[c]);
      }
    }
    for (int c = 0; c < source_.width; ++c) squares_[c] -= sums_[c] * sums_[c] / count;
    return static_cast<int>(std::ranges::max_element(squares_) - squares_.begin());
  }

  const Source& source_;
  StopCheck& stop_;
  std::vector<std::pair<double, int>> keys_;
  std::vector<double> sums_;
  std::vector<double> squares_;
};

}  // namespace

void order_outcomes(Source& source, const Run& run) {
  StopCheck stop(run);
  std::vector<int> order(source.size());
  std::iota(order.begin(), order.end(), 0);
  const auto precedes = [&](int a, int b) {
    stop.count(std::ssize(source.edits));
    return std::ranges::lexicographical_compare(source.edits_of(a), source.edits_of(b));
  };
  if (!source.edits.empty()) std::ranges::stable_sort(order, precedes);

  Source ordered{
      .first_coordinate = source.first_coordinate, .width = source.width, .edits = source.edits};
  Bisection bisection(source, stop);
  for (auto begin = order.begin(); begin != order.end();) {
    const auto end = std::upper_bound(begin, order.end(), *begin, precedes);
    bisection.order({begin, end});
    const std::span<const double> edits = source.edits_of(*begin);
    ordered.edit_values.insert(ordered.edit_values.end(), edits.begin(), edits.end());
    ordered.variants.insert(ordered.variants.end(), end - begin,
                            static_cast<int>(ordered.variant_ends.size()));
    ordered.variant_ends.push_back(static_cast<int>(end - order.begin()));
    begin = end;
  }
  ordered.coordinates.reserve(source.coordinates.size());
  for (const int k : order) {
    stop.count(1 + source.width);
    const std::span<const double> point = source.coordinates_of(k);
    ordered.probabilities.push_back(source.probabilities[k]);
    ordered.originals.push_back(source.originals.empty() ? k : source.originals[k]);
    ordered.coordinates.insert(ordered.coordinates.end(), point.begin(), point.end());
  }
  source = std::move(ordered);
}

}  // namespace lshaped::stochastic
