#include "bench/support/sampled_recourse.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <random>
#include <vector>

namespace lshaped::bench {
namespace {

constexpr int kEntriesPerColumn = 5;

// The distributions of <random> differ between standard libraries, and its engines do not.
class Random {
 public:
  explicit Random(std::uint64_t seed) : engine_(seed) {}

  int below(int end) { return static_cast<int>(engine_() % end); }
  double uniform(double low, double high) {
    return low + (high - low) * std::ldexp(static_cast<double>(engine_() >> 11), -53);
  }
  double normal() {  // By Box and Muller's transform.
    const double radius = std::sqrt(-2 * std::log(1 - uniform(0, 1)));
    return radius * std::cos(uniform(0, 2 * std::numbers::pi));
  }

 private:
  std::mt19937_64 engine_;
};

// Its cost is near the sum of its entries, so that few columns dominate others.
void add_recourse_column(int first_row, Random& random, lp::Model& core) {
  std::vector<lp::Entry> entries;
  double sum = 0;
  for (int row = first_row; std::ssize(entries) < std::min(kEntriesPerColumn, core.rows());
       row = random.below(core.rows())) {
    if (std::ranges::count(entries, row, &lp::Entry::index) > 0) continue;
    entries.push_back({row, random.uniform(0.1, 1)});
    sum += entries.back().value;
  }
  core.add_column(sum * random.uniform(0.8, 1.2), 0, kInfinity, entries);
}

}  // namespace

stochastic::Program sampled_recourse(const SampleShape& shape) {
  Random random(shape.seed);
  stochastic::Program program{.stage_names = {"FIRST", "SECOND"}};
  lp::Model& core = program.core;
  for (int i = 0; i < shape.rows; ++i) {
    core.add_row(random.uniform(5, 15), kInfinity);
    program.locations.push_back({.kind = stochastic::Location::Kind::kRhsShift, .row = i});
  }
  for (int i = 0; i < shape.rows; ++i) core.add_column(0, 0, 0, std::vector<lp::Entry>{{i, 1}});
  for (int j = 0; j < 2 * shape.rows; ++j) add_recourse_column(j % shape.rows, random, core);
  program.row_stages.assign(shape.rows, 1);
  program.column_stages.assign(shape.rows, 0);
  program.column_stages.resize(core.columns(), 1);

  stochastic::Outcomes& sample = program.factors.emplace_back().outcomes;
  std::vector<lp::Entry> shifts(shape.rows);
  for (int k = 0; k < shape.samples; ++k) {
    for (int i = 0; i < shape.rows; ++i) {
      shifts[i] = {i, shape.deviation * core.row_lower[i] * random.normal()};
    }
    sample.add(1.0 / shape.samples, shifts);
  }
  return program;
}

}  // namespace lshaped::bench
