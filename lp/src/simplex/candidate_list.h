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
      for (const Candidate& candidate : list_) places_[candidate.variable] = -1;
    } else {
      places_.assign(variables, -1);
    }
    list_.clear();
  }

  void set(int variable, double violation, double tolerance) {
    int& place = places_[variable];
    if (violation <= tolerance) {
      if (place >= 0) erase(variable);
    } else if (place >= 0) {
      list_[place].violation = violation;
    } else {
      place = static_cast<int>(list_.size());
      list_.push_back({variable, violation});
    }
  }

  void erase(int variable) {
    const int place = places_[variable];
    if (place < 0) return;
    list_[place] = list_.back();
    places_[list_[place].variable] = place;
    places_[variable] = -1;
    list_.pop_back();
  }

  [[nodiscard]] bool contains(int variable) const {
    return variable >= 0 && variable < std::ssize(places_) && places_[variable] >= 0;
  }
  [[nodiscard]] bool empty() const { return list_.empty(); }
  [[nodiscard]] std::span<const Candidate> all() const { return list_; }

 private:
  std::vector<Candidate> list_;
  std::vector<int> places_;
};

}  // namespace lshaped::lp
