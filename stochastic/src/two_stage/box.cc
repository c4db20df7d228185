#include "stochastic/src/two_stage/box.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace lshaped::stochastic {
namespace {

// How much a range of outcomes varies. Differences between families count before all else.
std::pair<int, double> spread(const Source& source, Range range) {
  if (range.size() == 1) return {-1, 0};
  double sum = 0;
  const std::span<const double> first = source.coordinates_of(range.begin);
  const std::span<const double> last = source.coordinates_of(range.end - 1);
  for (int c = 0; c < source.width; ++c) sum += (last[c] - first[c]) * (last[c] - first[c]);
  return {source.variants[range.end - 1] - source.variants[range.begin], sum};
}

void split(const TwoStage& problem, Box box, std::int64_t count, std::vector<Box>& boxes) {
  if (count == 1) {
    boxes.push_back(std::move(box));
    return;
  }
  std::size_t widest = 0;
  for (std::size_t f = 1; f < box.size(); ++f) {
    if (spread(problem.sources[f], box[f]) > spread(problem.sources[widest], box[widest]))
      widest = f;
  }
  Box left = box;
  left[widest].end = box[widest].begin = box[widest].begin + box[widest].size() / 2;
  const std::int64_t left_size = size_of(left);
  const std::int64_t right_size = size_of(box);
  const double share = static_cast<double>(left_size) / static_cast<double>(left_size + right_size);
  const std::int64_t left_count = std::clamp<std::int64_t>(
      std::llround(share * static_cast<double>(count)),
      std::max<std::int64_t>(1, count - right_size), std::min(count - 1, left_size));
  split(problem, std::move(left), left_count, boxes);
  split(problem, std::move(box), count - left_count, boxes);
}

void copy_coordinates(const Source& source, int outcome, Scenario& scenario) {
  const std::span<const double> point = source.coordinates_of(outcome);
  for (int c = 0; c < source.width; ++c)
    scenario.coordinates[source.first_coordinate + c] = point[c];
}

void set_index_and_probability(const TwoStage& problem, Scenario& scenario) {
  scenario.index = 0;
  scenario.probability = 1;
  for (std::size_t f = 0; f < problem.sources.size(); ++f) {
    scenario.index += scenario.outcomes[f] * problem.sources[f].stride;
    scenario.probability *= problem.sources[f].probabilities[scenario.outcomes[f]];
  }
}

Range variant_from(const Source& source, int outcome, int end) {
  return {outcome, std::min(end, source.variant_ends[source.variants[outcome]])};
}

}  // namespace

Box whole_box(const TwoStage& problem) {
  Box box;
  for (const Source& source : problem.sources) box.push_back({0, source.size()});
  return box;
}

std::int64_t size_of(const Box& box) {
  std::int64_t size = 1;
  for (const Range range : box) size *= range.size();
  return size;
}

std::vector<Box> partition(const TwoStage& problem, Box box, int count) {
  std::vector<Box> boxes;
  split(problem, std::move(box), count, boxes);
  return boxes;
}

void complete(const TwoStage& problem, Scenario& scenario) {
  scenario.coordinates.resize(problem.coordinates.size());
  for (std::size_t f = 0; f < problem.sources.size(); ++f)
    copy_coordinates(problem.sources[f], scenario.outcomes[f], scenario);
  set_index_and_probability(problem, scenario);
}

void start(const TwoStage& problem, const Box& box, Scenario& scenario) {
  scenario.outcomes.resize(box.size());
  std::ranges::transform(box, scenario.outcomes.begin(), &Range::begin);
  complete(problem, scenario);
}

bool advance(const TwoStage& problem, const Box& box, Scenario& scenario) {
  for (std::size_t f = box.size(); f-- > 0;) {
    if (box[f].size() == 1) continue;
    int& outcome = scenario.outcomes[f];
    const bool carries = ++outcome == box[f].end;
    if (carries) outcome = box[f].begin;
    copy_coordinates(problem.sources[f], outcome, scenario);
    if (carries) continue;
    set_index_and_probability(problem, scenario);
    return true;
  }
  return false;
}

void find_mean(const TwoStage& problem, const Box& box, Scenario& mean) {
  start(problem, box, mean);
  mean.index = -1;
  mean.probability = 1;
  for (std::size_t f = 0; f < box.size(); ++f) {
    const Source& source = problem.sources[f];
    double mass = 0;
    for (int k = box[f].begin; k < box[f].end; ++k) mass += source.probabilities[k];
    mean.probability *= mass;
    if (mass == 0 || box[f].size() == 1) continue;
    const std::span<double> sum =
        std::span(mean.coordinates).subspan(source.first_coordinate, source.width);
    std::ranges::fill(sum, 0.0);
    for (int k = box[f].begin; k < box[f].end; ++k) {
      const std::span<const double> point = source.coordinates_of(k);
      for (int c = 0; c < source.width; ++c) sum[c] += source.probabilities[k] * point[c];
    }
    for (double& coordinate : sum) coordinate /= mass;
  }
}

void find_extent(const TwoStage& problem, const Box& box, std::vector<double>& least,
                 std::vector<double>& greatest) {
  least.assign(problem.coordinates.size(), kInfinity);
  greatest.assign(problem.coordinates.size(), -kInfinity);
  for (std::size_t f = 0; f < box.size(); ++f) {
    const Source& source = problem.sources[f];
    for (int k = box[f].begin; k < box[f].end; ++k) {
      for (int c = source.first_coordinate; const double value : source.coordinates_of(k)) {
        least[c] = std::min(least[c], value);
        greatest[c] = std::max(greatest[c], value);
        ++c;
      }
    }
  }
}

void start_family(const TwoStage& problem, const Box& box, Box& family) {
  family.resize(box.size());
  for (std::size_t f = 0; f < box.size(); ++f)
    family[f] = variant_from(problem.sources[f], box[f].begin, box[f].end);
}

bool advance_family(const TwoStage& problem, const Box& box, Box& family) {
  for (std::size_t f = box.size(); f-- > 0;) {
    const bool carries = family[f].end == box[f].end;
    family[f] =
        variant_from(problem.sources[f], carries ? box[f].begin : family[f].end, box[f].end);
    if (!carries) return true;
  }
  return false;
}

}  // namespace lshaped::stochastic
