#pragma once

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>
#include <cstring>
#include <span>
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
inline double first_of(double x) { return x; }
inline double first_of(const Pair& x) { return x.first; }

// The work vector of a triangular solve, in pivot order. A bit marks each element that may be
// nonzero, so a hypersparse solve finds its next pivot without searching the factor's graph. Once
// that has used up its budget, the marks are given up, and the rest of the solve takes every slot.
template <class Value>
class SweepVector {
 public:
  // The vector is zero between solves.
  void grow(int size) {
    size_ = size;
    if (size > std::ssize(values_)) {
      values_.resize(size + 64);
      marks_.resize(values_.size() / 64 + 1);
      found_.resize(values_.size() + 1);
    }
  }

  // Starts a solve whose right-hand side has this many nonzeros.
  void start(int nonzeros, std::int64_t budget) {
    work_ = 0;
    budget_ = budget - kWorkPerVisit * nonzeros;
    marking_ = budget_ > 0;
  }

  [[nodiscard]] bool is_marking() const { return marking_; }
  [[nodiscard]] std::int64_t work() const { return work_; }  // In multiply-adds, so far.
  [[nodiscard]] Value& operator[](int k) { return values_[k]; }
  [[nodiscard]] Value* data() { return values_.data(); }

  void set(int k, Value value) {
    values_[k] = value;
    if (marking_) mark(k);
  }

  void subtract(const Value multiple, std::span<const Entry> entries) {
    Value* const values = values_.data();
    work_ += kWorkPerVisit + std::ssize(entries);
    if (marking_) {
      for (const Entry& entry : entries) {
        values[entry.index] -= multiple * entry.value;
        mark(entry.index);
      }
    } else {
#pragma GCC unroll 4
      for (const Entry& entry : entries) values[entry.index] -= multiple * entry.value;
    }
  }

  // Visits the marked elements from `begin` up to `end`. A visit may fill later ones. Returns where
  // the slots begin that are still to be done, because the marks were given up.
  template <class Visit>
  int ascend_marked(int begin, int end, Visit visit) {
    int k = begin;
    while (marking_ && k < end) {
      const std::uint64_t ahead = marks_[k >> 6] >> (k & 63);
      if (ahead == 0) {
        k = (k | 63) + 1;
        continue;
      }
      k += std::countr_zero(ahead);
      if (k >= end) break;
      visit(k++);
      if (work_ > budget_) stop_marking();
    }
    return std::min(k, end);
  }

  // The same downwards, in the last pass of a solve. It takes the marks away, and a visit must zero
  // its element. Returns where the slots end that are still to be done.
  template <class Visit>
  int descend_marked(int begin, int end, Visit visit) {
    if (!marking_) return end;
    for (int word = (end - 1) >> 6; word >= begin >> 6; --word) {
      while (marks_[word] != 0) {
        const int bit = 63 - std::countl_zero(marks_[word]);
        const int k = word * 64 + bit;
        if (k < begin) return begin;
        marks_[word] ^= std::uint64_t{1} << bit;
        visit(k);
        if (work_ <= budget_) continue;
        stop_marking();
        return k;
      }
    }
    return begin;
  }

  // These visit every nonzero, with the marks or without.
  template <class Visit>
  void ascend(int begin, int end, Visit visit) {
    for (int k = ascend_marked(begin, end, visit); k < end; ++k) {
      if (magnitude(values_[k]) != 0) visit(k);
    }
  }
  template <class Visit>
  void descend(int begin, int end, Visit visit) {
    for (int k = descend_marked(begin, end, visit) - 1; k >= begin; --k) {
      if (magnitude(values_[k]) != 0) visit(k);
    }
  }

  // The slots below `end` that pass a test, found without a branch.
  template <class Test>
  std::span<const int> find(int end, Test test) {
    int* next = found_.data();
#pragma GCC unroll 4
    for (int k = 0; k < end; ++k) {
      *next = k;
      next += static_cast<int>(test(k));
    }
    return {found_.data(), next};
  }

  void zero(int end) { std::memset(static_cast<void*>(values_.data()), 0, end * sizeof(Value)); }

 private:
  // A loop of unforeseen length costs as much as so many multiply-adds.
  static constexpr std::int64_t kWorkPerVisit = 10;

  void mark(int k) { marks_[k >> 6] |= std::uint64_t{1} << (k & 63); }

  void stop_marking() {
    marking_ = false;
    std::fill_n(marks_.begin(), (size_ >> 6) + 1, 0);
  }

  std::vector<Value> values_;
  std::vector<std::uint64_t> marks_;
  std::vector<int> found_;
  int size_ = 0;
  std::int64_t work_ = 0;
  std::int64_t budget_ = 0;
  bool marking_ = true;
};

}  // namespace lshaped::lp
