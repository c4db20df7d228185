#pragma once

#include <algorithm>
#include <cmath>
#include <span>
#include <vector>

namespace lshaped::lp {

// A full array of values with a list of where they may be nonzero. No index is listed twice.
// Only resize() allocates.
class SparseVector {
 public:
  // Results of solves that are no larger than this are rounding error, and are dropped.
  static constexpr double kTiny = 1e-14;

  SparseVector() = default;
  explicit SparseVector(int size) { resize(size); }

  // Makes it the zero vector of this size.
  void resize(int size) {
    values_.assign(size, 0.0);
    indices_.resize(size + 1);
    count_ = 0;
  }

  [[nodiscard]] int size() const { return static_cast<int>(values_.size()); }
  [[nodiscard]] int count() const { return count_; }
  [[nodiscard]] std::span<const int> nonzeros() const {
    return {indices_.data(), indices_.data() + count_};
  }
  [[nodiscard]] double operator[](int i) const { return values_[i]; }

  [[nodiscard]] double squared_norm() const {
    double sum = 0;
    for (const int i : nonzeros()) sum += values_[i] * values_[i];
    return sum;
  }

  void clear() {
    if (count_ > size() / 4) {
      std::fill(values_.begin(), values_.end(), 0.0);
    } else {
      for (const int i : nonzeros()) values_[i] = 0;
    }
    count_ = 0;
  }

  void assign(const SparseVector& other) {
    clear();
    for (const int i : other.nonzeros()) insert(i, other[i]);
  }

  // Sets an element that is not listed yet, to a value that is not zero.
  void insert(int i, double value) {
    values_[i] = value;
    indices_[count_++] = i;
  }

  // The same for any value, without a branch.
  void insert_unless_tiny(int i, double value) {
    const bool kept = !(std::abs(value) <= kTiny);
    values_[i] = value * static_cast<double>(kept);
    indices_[count_] = i;
    count_ += static_cast<int>(kept);
  }

  void add(int i, double value) {
    const double old = values_[i];
    indices_[count_] = i;
    count_ += old == 0 ? 1 : 0;
    const double sum = old + value;
    values_[i] = sum == 0 ? kCancelled : sum;
  }

  // The full array. After writing to it, call reindex().
  [[nodiscard]] std::span<double> dense() { return values_; }
  [[nodiscard]] std::span<const double> dense() const { return values_; }

  // Lists the nonzeros afresh, and drops the tiny ones.
  void reindex();

 private:
  static constexpr double kCancelled = 1e-100;  // Stands for zero in an element that is listed.

  std::vector<double> values_;
  std::vector<int> indices_;
  int count_ = 0;
};

}  // namespace lshaped::lp
