#include "decomposition/src/gub/cut_table.h"

#include <algorithm>
#include <cmath>

#include "lshaped/base/internal/matrices.h"

namespace lshaped::decomposition {
namespace {

// Of a cut's terms: well above their rounding, and well below the usual gaps.
constexpr double kPerturbation = 1e-11;

// From [1, 2), by the linear congruential generator of Knuth's MMIX.
double draw(std::uint64_t& state) {
  state = state * 6364136223846793005U + 1442695040888963407U;
  return 1 + std::ldexp(static_cast<double>(state >> 11U), -53);
}

}  // namespace

void CutTable::add(const Cut& cut, std::span<const int> places, std::span<const double> x) {
  slopes_.resize(slopes_.size() + width_, 0.0);
  const std::span<double> slope = std::span(slopes_).last(width_);
  double steepness = 0;
  double terms = std::abs(cut.constant);
  for (const auto [j, value] : cut.slope) {
    slope[places[j]] += value;
    steepness = std::max(steepness, std::abs(value));
    terms += std::abs(value * x[places[j]]);
  }
  heads_.push_back(
      {cut.group, cut.constant, steepness, kPerturbation * (terms + steepness) * draw(random_)});
}

void CutTable::remove(std::span<const int> cuts) {
  if (cuts.empty()) return;
  std::size_t kept = cuts.front();
  for (int cut = cuts.front(); cut < size(); ++cut) {
    if (!cuts.empty() && cuts.front() == cut) {
      cuts = cuts.subspan(1);
      continue;
    }
    std::ranges::copy(slope(cut), slopes_.data() + kept * width_);
    heads_[kept++] = heads_[cut];
  }
  heads_.resize(kept);
  slopes_.resize(kept * width_);
}

void CutTable::evaluate(std::span<const double> x, std::vector<double>& values) const {
  values.resize(size());
  dense::multiply(slopes_.data(), x.first(width_), values);
  for (int cut = 0; cut < size(); ++cut) values[cut] += constant(cut);
}

}  // namespace lshaped::decomposition
