#include <algorithm>
#include <cmath>

#include "lshaped/base/internal/tolerances.h"
#include "lshaped/stochastic/analysis.h"

namespace lshaped::stochastic {
namespace {

constexpr double kSameLevel = 1e-9;  // Relative: what sums of probabilities, or solves, differ by.

}  // namespace

ObjectiveDistribution::ObjectiveDistribution(std::vector<Atom> atoms) : atoms_(std::move(atoms)) {
  double total = 0;
  for (const auto [value, probability] : atoms_) {
    if (!std::isfinite(value) || !std::isfinite(probability) || probability < 0)
      throw Error("a distribution needs finite values, and probabilities that are not negative");
    total += probability;
  }
  std::erase_if(atoms_, [](const Atom& atom) { return atom.probability == 0; });
  for (Atom& atom : atoms_) atom.probability /= total;
  std::ranges::sort(atoms_, {}, &Atom::value);
}

double ObjectiveDistribution::quantile(double level) const {
  if (!(level >= 0 && level <= 1)) throw Error("a quantile's level must be from 0 to 1");
  if (empty()) return kUnknown;
  double reached = 0;
  for (const auto [value, probability] : atoms_) {
    reached += probability;
    if (level < 1 && reached >= level * (1 - kSameLevel)) return value;
  }
  return atoms_.back().value;
}

double ObjectiveDistribution::standard_deviation() const {
  double mean = 0;
  for (const auto [value, probability] : atoms_) mean += probability * value;
  double variance = 0;
  for (const auto [value, probability] : atoms_)
    variance += probability * (value - mean) * (value - mean);
  return empty() ? kUnknown : std::sqrt(variance);
}

std::vector<ObjectiveDistribution::Bin> ObjectiveDistribution::histogram(int bins) const {
  if (bins < 1) throw Error("a histogram needs at least one bin");
  if (empty()) return {};
  const double least = atoms_.front().value;
  const double greatest = atoms_.back().value;
  if (greatest - least <= kSameLevel * std::abs(greatest)) return {{least, greatest, 1}};

  const auto edge = [&](int k) {
    return std::lerp(least, greatest, static_cast<double>(k) / bins);
  };
  std::vector<Bin> result(bins);
  for (int k = 0; k < bins; ++k) result[k] = {edge(k), edge(k + 1)};
  for (int k = 0; const auto [value, probability] : atoms_) {
    while (k + 1 < bins && value >= result[k].upper) ++k;
    result[k].probability += probability;
  }
  return result;
}

}  // namespace lshaped::stochastic
