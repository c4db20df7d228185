#pragma once

#include <span>
#include <vector>

#include "lshaped/lp/pricing.h"

namespace lshaped::lp {

// The variables that violate something, kept up to date one change at a time.
class CandidateList {
 public:
  void reset(int variables) {
    if (variables == std::ssize(places_)) {
      for (const Candidate& candidate : all()) places_[candidate.variable] = -1;
    } else {
      places_.assign(variables, -1);
    }
    size_ = 0;
  }

  void set(int variable, double violation, double tolerance) {
    int& place = places_[variable];
    if (violation <= tolerance) {
      if (place >= 0) erase(variable);
      return;
    }
    make_room(1);
    if (place < 0) place = size_++;
    list_[place] = {variable, violation};
  }

  // As set() for each of the different candidates that `make` gives, but with no branch to foresee.
  template <class Make>
  void set_each(std::span<const int> keys, double tolerance, Make make) {
    make_room(std::ssize(keys));
    Candidate* const list = list_.data();
    int* const places = places_.data();
    int* mended = mended_.data();
    int size = size_;
    for (const int key : keys) {
      const Candidate candidate = make(key);
      const int place = places[candidate.variable];
      const int absent = place >> 31;  // All bits or none.
      const int violated = candidate.violation <= tolerance ? 0 : -1;
      list[place + (absent & (size + 1))] = candidate;
      places[candidate.variable] = place + (absent & violated & (size + 1));
      size -= absent & violated;
      *mended = candidate.variable;
      mended += 1 + (absent | violated);
    }
    size_ = size;
    for (const int variable : std::span(mended_.data(), mended)) erase(variable);
  }

  void erase(int variable) {
    const int place = places_[variable];
    if (place < 0) return;
    list_[place] = list_[--size_];
    places_[list_[place].variable] = place;
    places_[variable] = -1;
  }

  [[nodiscard]] bool contains(int variable) const {
    return variable >= 0 && variable < std::ssize(places_) && places_[variable] >= 0;
  }
  [[nodiscard]] bool empty() const { return size_ == 0; }
  [[nodiscard]] std::span<const Candidate> all() const { return std::span(list_).first(size_); }

 private:
  void make_room(std::ptrdiff_t more) {
    if (size_ + more < std::ssize(list_)) return;
    list_.resize(2 * (size_ + more) + 1);
    mended_.resize(list_.size());
  }

  std::vector<Candidate> list_;
  int size_ = 0;
  std::vector<int> places_;
  std::vector<int> mended_;
};

}  // namespace lshaped::lp
