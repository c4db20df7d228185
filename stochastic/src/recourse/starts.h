#pragma once

#include <array>
#include <cstdint>
#include <unordered_map>

#include "stochastic/src/recourse/small_lps.h"

namespace lshaped::stochastic {

// Where a scenario's LP ended last time.
struct Start {
  lp::Basis basis;
  std::span<char> snapshot;  // Empty if there is none for this basis.
  std::span<char> room;      // That its snapshots have been given.
  double forgone = 0;        // The work that snapshots would have saved.
};

// A solve starts either from the basis at hand, which suited a neighbour, or from its scenario's
// own: that must be restored, but needs fewer pivots. This keeps trying both, and mostly chooses
// what has been less work.
class Starts {
 public:
  // It keeps bases up to `memory` bytes, and snapshots up to as many.
  Starts(int variables, double memory);

  [[nodiscard]] const Start* find(std::int64_t scenario) const;
  // It is made, with no basis, if it is new. Null if there is no room for it.
  Start* of(std::int64_t scenario);
  // Takes the basis of a small LP that is at an optimum, and its snapshot if that pays. Without one
  // the LP took `rebuilding` work to go back.
  void save(SmallLp& lp, Start& start, double rebuilding);

  bool should_go_back();
  void record(bool went_back, double work);
  // The operations that a solve has lately taken.
  [[nodiscard]] double work_per_solve() const;

 private:
  std::size_t most_;
  double snapshot_bytes_;  // That are left.
  std::unordered_map<std::int64_t, Start> by_scenario_;
  std::array<double, 2> average_work_{};  // Going on, and going back.
  double since_trial_ = 0;                // The work since the dearer of those had its turn.
};

}  // namespace lshaped::stochastic
