#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "lshaped/lp/sparse_matrix.h"

namespace lshaped::stochastic {

// Up to 64 points, stored by coordinate so that vector instructions can test several at once.
// A set of them is a word with a bit for each.
class Block {
 public:
  static constexpr int kSize = 64;
  using Set = std::uint64_t;

  void reset(int coordinates) {
    values_.resize(static_cast<std::size_t>(coordinates) * kSize);
    size_ = 0;
  }
  void push(double probability, std::span<const double> point) {
    for (std::size_t c = 0; c < point.size(); ++c) values_[c * kSize + size_] = point[c];
    probabilities_[size_++] = probability;
  }

  [[nodiscard]] int size() const { return size_; }
  [[nodiscard]] Set all() const { return size_ == kSize ? ~Set{0} : (Set{1} << size_) - 1; }
  [[nodiscard]] const double* values() const { return values_.data(); }
  [[nodiscard]] double at(int coordinate, int point) const {
    return values_[coordinate * kSize + point];
  }

  // Returns the probability of some of the points, and makes `mean` their conditional mean.
  double find_mean(Set points, std::vector<double>& mean) const;

 private:
  std::vector<double> values_;
  std::array<double, kSize> probabilities_{};
  int size_ = 0;
};

// Inequalities constant + slope·point ≥ 0: the region in which one basis is optimal.
struct Inequalities {
  [[nodiscard]] int size() const { return slopes.columns(); }

  [[nodiscard]] double at(int k, std::span<const double> point) const {
    double value = constants[k];
    for (const auto [c, slope] : slopes.column(k)) value += slope * point[c];
    return value;
  }

  // The least value that one takes between two corners.
  [[nodiscard]] double least(int k, std::span<const double> low,
                             std::span<const double> high) const {
    double value = constants[k];
    for (const auto [c, slope] : slopes.column(k))
      value += std::min(slope * low[c], slope * high[c]);
    return value;
  }

  // Those of the block's points that satisfy one of them: the test (4.5) of Wets (1984).
  [[nodiscard]] Block::Set satisfying(int k, const Block& block, Block::Set points) const;

  std::vector<double> constants;
  lp::SparseMatrix slopes;  // A column for each.
};

}  // namespace lshaped::stochastic
