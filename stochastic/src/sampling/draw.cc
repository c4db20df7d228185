#include "stochastic/src/sampling/draw.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <set>
#include <utility>

#include "stochastic/src/continuous/law.h"
#include "stochastic/src/program/locations.h"
#include "stochastic/src/program/shape.h"

namespace lshaped::stochastic {
namespace {

constexpr double kMostValues = 2e8;  // In one sample: some 3 GB.

// The sample of a run of stages, as a table of scenarios by locations. Each variable is drawn by
// inverting its distribution function, from a stream of its own.
class StageSample {
 public:
  StageSample(const Program& program, int size, Scheme scheme, Stream stream, StopCheck& stop)
      : program_(program),
        size_(size),
        scheme_(scheme),
        stream_(stream),
        stop_(stop),
        places_(program.locations.size(), -1) {}

  Outcomes draw(int first, int last) && {
    const auto for_each_factor = [&](const auto& action) {
      for (const Factor& factor : program_.factors) {
        if (factor.stage >= first && factor.stage <= last) action(factor.outcomes);
      }
      for (const ContinuousFactor& factor : program_.continuous_factors) {
        if (factor.stage >= first && factor.stage <= last) action(factor);
      }
    };
    for_each_factor([this](const auto& factor) { add_locations(factor); });
    if (size_ * static_cast<double>(core_.size() + 1) > kMostValues)
      throw Error("a sample of " + std::to_string(size_) + " scenarios is too large to hold");
    sample_.values.entries.reserve(size_ * core_.size());
    for (int k = 0; k < size_; ++k) {
      stop_.count(1 + std::ssize(core_));
      sample_.add(mass_ / size_, core_);
    }
    for_each_factor([this](const auto& factor) { fill(factor); });
    return std::move(sample_);
  }

 private:
  void add_location(int location) {
    if (places_[location] >= 0) return;
    places_[location] = static_cast<int>(core_.size());
    core_.push_back({location, program_.core_value(program_.locations[location])});
  }
  void add_locations(const Outcomes& outcomes) {
    if (total_probability(outcomes) == 0) throw Error("a factor's probabilities are all zero");
    mass_ *= total_probability(outcomes);
    for (const lp::Entry& entry : outcomes.values.entries) add_location(entry.index);
  }
  void add_locations(const ContinuousFactor& factor) {
    for (const int location : factor.locations) add_location(location);
  }

  std::vector<double> next_levels() {
    return draw_uniforms(stream_.branch(variables_++), size_, scheme_, stop_);
  }

  void set(int scenario, int location, double value) {
    stop_.count(1);
    if (!may_take(program_.locations[location].kind, value)) {
      throw Error("a draw of " + describe(program_.core, program_.locations[location]) +
                  " is not finite");
    }
    sample_.values.entries[sample_.values.starts[scenario] + places_[location]].value = value;
  }

  void fill(const Outcomes& outcomes) {
    std::vector<double> sums(outcomes.size());
    std::partial_sum(outcomes.probabilities.begin(), outcomes.probabilities.end(), sums.begin());
    const std::vector<double> levels = next_levels();
    for (int k = 0; k < size_; ++k) {
      const auto outcome = std::ranges::lower_bound(sums, levels[k] * sums.back()) - sums.begin();
      for (const auto [location, value] : outcomes.values.column(static_cast<int>(outcome)))
        set(k, location, value);
    }
  }

  void fill(const ContinuousFactor& factor) {
    std::vector<std::vector<double>> levels(factor.laws.size());
    for (std::vector<double>& of_variable : levels) of_variable = next_levels();
    std::vector<double> u(factor.laws.size());
    std::vector<double> values;
    for (int k = 0; k < size_; ++k) {
      for (std::size_t v = 0; v < u.size(); ++v) u[v] = quantile_of(factor.laws[v], levels[v][k]);
      if (factor.sampler) {
        values.assign(factor.locations.size(), std::nan(""));
        factor.sampler(u, values);
      } else {
        values = factor.constants;
        for (int v = 0; v < std::ssize(u); ++v) {
          for (const auto [i, loading] : factor.loadings.column(v)) values[i] += loading * u[v];
        }
      }
      for (std::size_t i = 0; i < values.size(); ++i) set(k, factor.locations[i], values[i]);
    }
  }

  const Program& program_;
  int size_;
  Scheme scheme_;
  Stream stream_;
  StopCheck& stop_;
  std::uint64_t variables_ = 0;
  std::vector<int> places_;      // Of each location in an outcome.
  std::vector<lp::Entry> core_;  // The outcome that changes nothing.
  double mass_ = 1;
  Outcomes sample_;
};

// Each stage's number of outcomes in a tree of at most `size` scenarios. The stages that reveal
// something share alike, and the earlier ones get what is left.
std::vector<int> branching(const Program& program, int size) {
  std::set<int> random;
  for (const Factor& factor : program.factors) random.insert(factor.stage);
  for (const ContinuousFactor& factor : program.continuous_factors) random.insert(factor.stage);
  if (random.empty()) random.insert(1);
  std::vector<int> sizes(program.stages(), 1);
  for (std::int64_t product = 1;;) {
    for (const int stage : random) {
      product += product / sizes[stage];
      if (product > size) return sizes;
      ++sizes[stage];
    }
  }
}

}  // namespace

Program without_tree(Program program) {
  const Outcomes nodes = std::exchange(program.tree, {}).nodes;
  if (nodes.size() <= 1) return program;
  if (program.stages() > 2)
    throw Error("a listed tree of more than two stages is solved exactly, and cannot be sampled");
  Outcomes& list = program.factors.emplace_back().outcomes;
  for (int n = 1; n < nodes.size(); ++n) list.add(nodes.probabilities[n], nodes.values.column(n));
  return program;
}

Program draw_for(Purpose purpose, int index, const Program& program, const Sampling& sampling,
                 const Run& run) {
  StopCheck stop(run);
  const Stream stream = Stream(sampling.seed).branch(static_cast<int>(purpose)).branch(index);
  Program sample{program.core, program.stage_names, program.row_stages, program.column_stages,
                 program.locations};
  const auto add = [&](int first, int last, int size) {
    sample.factors.push_back(
        {first, StageSample(program, size, sampling.scheme, stream.branch(first), stop)
                    .draw(first, last)});
  };
  if (purpose != Purpose::kReplication) {
    add(1, program.stages() - 1, sampling.samples);
    return sample;
  }
  const std::vector<int> sizes = branching(program, sampling.samples);
  for (int stage = 1; stage < program.stages(); ++stage) add(stage, stage, sizes[stage]);
  return sample;
}

}  // namespace lshaped::stochastic
