#pragma once

#include <span>
#include <vector>

#include "decomposition/src/master/cut_table.h"

namespace lshaped::decomposition {

// The sum over the groups of their highest cut, at a point that moves. A group's θ is the value of
// its key cut (Dantzig and Van Slyke 1967). Other cuts of the group may be tied to the key: the
// caller then moves only in directions that keep them equal to it. A tie breaks when a third cut
// rises above the two.
//
// Between surveys only a working set of cuts is followed: those that are nearest to becoming keys.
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

  // Needed after cuts were removed, or the point has jumped.
  void forget_keys();
  void keep_ties(std::span<const int> cuts);  // And breaks the others, before a survey.
  // Evaluates every cut, and changes the keys that are not the highest. Returns the sum.
  double survey(std::span<const double> x);
  // After a survey: the working set becomes the cuts within this distance of their ties, and at
  // least so many. Returns the distance within which none was left out.
  double select(double distance, int least);

  // The long step of Barrodale and Roberts (1973): moves along a direction in which the objective
  // has this negative slope, past each breakpoint after which it still falls.
  Stop search(std::span<const double> direction, double slope, double limit);

  [[nodiscard]] int key(int group) const { return keys_[group]; }
  [[nodiscard]] bool is_tied(int cut) const { return is_tied_[cut] != 0; }
  // These three are for cuts in the working set, as keys and tied cuts always are.
  void tie(int cut);
  void untie(int cut);
  void swap_with_key(int cut);  // The old key is then the tied one.

  [[nodiscard]] std::span<const double> gradient() const { return gradient_; }  // Of the keys' sum.
  [[nodiscard]] std::span<const double> values() const { return values_; }  // At the last survey.
  [[nodiscard]] int working_size() const { return static_cast<int>(members_.size()); }
  [[nodiscard]] double work() const { return work_; }

 private:
  struct Breakpoint {
    double step;
    int place;
    // For a heap with the nearest on top.
    bool operator<(const Breakpoint& other) const {
      return step != other.step ? step > other.step : place > other.place;
    }
  };
  struct Distance {
    int key = kNone;     // For which the next was computed.
    double inverse = 0;  // Of the norm of the difference between the two slopes.
  };

  [[nodiscard]] double height(int cut) const { return values_[cut] - cuts_.perturbation(cut); }
  void measure_distances();
  void gather(double distance);
  void find_breakpoints(double from, double horizon, double length);
  void push_breakpoint(int group, double from, double horizon, double length);
  void set_key(int cut);

  const CutTable& cuts_;
  std::vector<int> keys_;  // By group.
  std::vector<double> gradient_;

  // By cut.
  std::vector<char> is_tied_;
  std::vector<double> values_;
  std::vector<Distance> scales_;
  std::vector<double> distances_;
  std::vector<int> places_;  // In the working set, where each group's cuts are together.

  std::vector<int> starts_;  // Of each group's places.
  // By place.
  std::vector<int> members_;
  std::vector<int> key_places_;
  std::vector<double> heights_;  // Perturbed values. That of a tied cut is −∞.
  std::vector<double> rates_;
  std::vector<double> slopes_;  // A row for each column.

  std::vector<Breakpoint> breakpoints_;
  double usual_move_ = 0;
  double work_ = 0;
};

}  // namespace lshaped::decomposition
