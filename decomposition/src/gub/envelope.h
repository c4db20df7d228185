#pragma once

#include <span>
#include <vector>

#include "decomposition/src/gub/cut_table.h"

namespace lshaped::decomposition {

// The sum over the groups of their highest cut, at a point that moves. A group's θ is the value of
// its key cut (Dantzig and Van Slyke 1967). Other cuts of the group may be tied to the key: the
// caller then moves only in directions that keep them equal to it. A tie breaks when a third cut
// rises above the two.
class Envelope {
 public:
  static constexpr int kNone = -1;

  // Where a search along a direction has ended.
  struct Stop {
    double step = 0;
    int cut = kNone;  // That has risen to its key there. With none, the step is the limit.
    double gain = 0;
  };

  explicit Envelope(const CutTable& cuts);  // Borrows them.

  void forget_keys();                         // Needed after cuts were removed.
  void keep_ties(std::span<const int> cuts);  // And breaks the others. A survey must follow.
  // Evaluates every cut afresh, and changes the keys that are not the highest. Returns the sum.
  double survey(std::span<const double> x);

  // The long step of Barrodale and Roberts (1973): moves along a direction in which the objective
  // has this negative slope, past each breakpoint after which it still falls.
  Stop search(std::span<const double> direction, double slope, double limit);

  [[nodiscard]] int key(int group) const { return keys_[group]; }
  [[nodiscard]] bool is_tied(int cut) const { return is_tied_[cut] != 0; }
  void tie(int cut);
  void untie(int cut);
  void swap_with_key(int cut);  // The old key is then the tied one.

  [[nodiscard]] std::span<const double> gradient() const { return gradient_; }  // Of the keys' sum.
  [[nodiscard]] std::span<const double> values() const { return values_; }  // At the last survey.
  [[nodiscard]] double work() const { return work_; }

 private:
  struct Breakpoint {
    double step;
    int place;
    int key_place;  // It is out of date once the group has another key.
    // For a heap with the nearest on top.
    bool operator<(const Breakpoint& other) const {
      return step != other.step ? step > other.step : place > other.place;
    }
  };

  [[nodiscard]] double height(int cut) const { return values_[cut] - cuts_.perturbation(cut); }
  void arrange();
  [[nodiscard]] Breakpoint breakpoint(int place, double horizon, double length) const;
  double guess_step(double slope, double limit, double length);
  void find_breakpoints(double horizon, double length);
  void push_next_breakpoint(int group, double horizon, double length);
  void set_key(int cut);

  const CutTable& cuts_;
  std::vector<int> keys_;  // By group.
  std::vector<double> gradient_;

  // By cut.
  std::vector<char> is_tied_;
  std::vector<double> values_;
  std::vector<int> places_;

  // A search has each group's cuts side by side, and none of a group that has only one.
  std::vector<int> starts_;  // Of each group's places.
  // By place.
  std::vector<int> members_;
  std::vector<int> key_places_;
  std::vector<double> heights_;  // Perturbed values. That of a tied cut is −∞.
  std::vector<double> rates_;
  std::vector<double> slopes_;  // A row for each column.

  std::vector<Breakpoint> breakpoints_;
  double work_ = 0;
};

}  // namespace lshaped::decomposition
