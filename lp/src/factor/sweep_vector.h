#pragma once

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "lshaped/lp/sparse_matrix.h"

namespace lshaped::lp {

// An element of two vectors that are solved for in one sweep. The compiler makes each operation a
// single instruction, so that the second vector costs little more than the nonzeros it adds.
struct alignas(16) Pair {
  double first = 0;
  double second = 0;

  Pair operator*(double factor) const { return {first * factor, second * factor}; }
  void operator-=(const Pair& other) { *this = {first - other.first, second - other.second}; }
};

inline double magnitude(double x) { return std::abs(x); }
inline double magnitude(const Pair& x) { return std::abs(x.first) + std::abs(x.second); }

// The work vector of a triangular solve, in pivot order. A bit marks each element that may be
// nonzero, so a hypersparse solve finds its next pivot without searching the factor's graph. Once
// marking has cost as much as a plain scan would, the rest of the solve scans.
template <class Value>
class SweepVector {
 public:
  // The vector is zero between solves.
  void grow(int size) {
    size_ = size;
    if (size > std::ssize(values_)) {
      values_.resize(size + 64);
      marks_.resize(values_.size() / 64 + 1);
    }
  }

  // Starts a solve whose right-hand side has this many nonzeros.
  void start(int nonzeros) {
    work_ = 0;
    marking_ = nonzeros * 3 < size_;
  }

  [[nodiscard]] Value& operator[](int k) { return values_[k]; }

  void set(int k, Value value) {
    values_[k] = value;
    if (marking_) mark(k);
  }

  void subtract(const Value multiple, std::span<const Entry> entries) {
    Value* const values = values_.data();
    work_ += std::ssize(entries);
    if (marking_) {
      for (const Entry& entry : entries) {
        values[entry.index] -= multiple * entry.value;
        mark(entry.index);
      }
    } else {
      for (const Entry& entry : entries) values[entry.index] -= multiple * entry.value;
    }
  }

  // Visits the nonzeros from `begin` up to `end`. A visit may fill later elements.
  template <class Visit>
  void ascend(int begin, int end, Visit visit) {
    int k = begin;
    while (marking_ && k < end) {
      const std::uint64_t ahead = marks_[k >> 6] >> (k & 63);
      if (ahead == 0) {
        k = (k | 63) + 1;
        continue;
      }
      k += std::countr_zero(ahead);
      if (k >= end) return;
      visit(k++);
      if (work_ > size_) stop_marking();
    }
    for (; k < end; ++k) {
      if (magnitude(values_[k]) != 0) visit(k);
    }
  }

  // The last pass of a solve: visits the nonzeros below `end` in descending order, and unmarks
  // them. A visit may fill earlier elements, and must zero its own. Those below `plain` fill none:
  // a scan hands them all to `take`, zeros too, which is quicker than telling them apart.
  template <class Visit, class Take>
  void drain(int end, Visit visit, int plain, Take take) {
    int k = end - 1;
    for (int word = k >> 6; marking_ && word >= 0; --word) {
      while (marks_[word] != 0) {
        const int bit = 63 - std::countl_zero(marks_[word]);
        marks_[word] ^= std::uint64_t{1} << bit;
        k = word * 64 + bit;
        if (k < end) visit(k);
        --k;
        if (work_ > size_ / 2) stop_marking();
      }
    }
    if (marking_) {
      std::fill(marks_.begin() + (end >> 6), marks_.begin() + (size_ >> 6) + 1, 0);
      return;
    }
    for (k = std::min(k, end - 1); k >= plain; --k) {
      if (magnitude(values_[k]) != 0) visit(k);
    }
    for (; k >= 0; --k) take(k, std::exchange(values_[k], {}));
  }

 private:
  void mark(int k) { marks_[k >> 6] |= std::uint64_t{1} << (k & 63); }

  void stop_marking() {
    marking_ = false;
    std::fill_n(marks_.begin(), (size_ >> 6) + 1, 0);
  }

  std::vector<Value> values_;
  std::vector<std::uint64_t> marks_;
  int size_ = 0;
  std::int64_t work_ = 0;
  bool marking_ = true;
};

}  // namespace lshaped::lp
