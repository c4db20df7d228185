#pragma once

#include <span>
#include <vector>

#include "lshaped/decomposition/oracle.h"

namespace lshaped::decomposition {

// Cuts as dense rows, in the order of adding. Their columns are the first `width` of the LP's.
class CutTable {
 public:
  CutTable(int width, int groups) : width_(width), groups_(groups) {}

  // `places` gives the LP's column for each of the cut's, and x is any point of a usual size.
  void add(const Cut& cut, std::span<const int> places, std::span<const double> x);
  void remove(std::span<const int> cuts);  // Ascending.

  [[nodiscard]] int size() const { return static_cast<int>(heads_.size()); }
  [[nodiscard]] int width() const { return width_; }  // A multiple of dense::kBlock.
  [[nodiscard]] int groups() const { return groups_; }
  [[nodiscard]] int group(int cut) const { return heads_[cut].group; }
  [[nodiscard]] double constant(int cut) const { return heads_[cut].constant; }
  [[nodiscard]] std::span<const double> slope(int cut) const {
    return {slopes_.data() + static_cast<std::size_t>(cut) * width_,
            static_cast<std::size_t>(width_)};
  }
  [[nodiscard]] double steepness(int cut) const { return heads_[cut].steepness; }  // Its ℓ∞ norm.
  // Many cuts meet in the same points. The simplex method lowers each by its own tiny amount, so
  // that it meets them one at a time (Charnes 1952).
  [[nodiscard]] double perturbation(int cut) const { return heads_[cut].perturbation; }

  // The value of each cut, unperturbed.
  void evaluate(std::span<const double> x, std::vector<double>& values) const;

 private:
  struct Head {
    int group;
    double constant;
    double steepness;
    double perturbation;
  };

  int width_;
  int groups_;
  std::vector<Head> heads_;
  std::vector<double> slopes_;
  std::uint64_t random_ = 1;
};

}  // namespace lshaped::decomposition
