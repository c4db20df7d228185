#include "stochastic/src/recourse/starts.h"

#include <algorithm>
#include <cmath>

namespace lshaped::stochastic {
namespace {

constexpr double kTrialShare = 0.02;  // Of the work, for trying the start that has been dearer.
constexpr double kPlaceBytes = 120;
// For each byte of a snapshot: to save and restore it, and to get its memory from the system.
constexpr double kCopyingWork = 0.23;
constexpr double kFirstUseWork = 0.5;

}  // namespace

Starts::Starts(int variables, double memory)
    : most_(static_cast<std::size_t>(memory / (kPlaceBytes + variables))),
      snapshot_bytes_(memory) {}

const Start* Starts::find(std::int64_t scenario) const {
  const auto known = by_scenario_.find(scenario);
  return known != by_scenario_.end() ? &known->second : nullptr;
}

Start* Starts::of(std::int64_t scenario) {
  if (by_scenario_.size() < most_) return &by_scenario_[scenario];
  const auto known = by_scenario_.find(scenario);
  return known != by_scenario_.end() ? &known->second : nullptr;
}

void Starts::save(SmallLp& lp, Start& start, double rebuilding) {
  start.basis = lp.simplex().basis();
  start.snapshot = {};
  if (start.room.empty() && snapshot_bytes_ <= 0) return;
  const std::size_t size = lp.simplex().snapshot_size();
  if (start.room.empty()) {
    start.forgone += rebuilding - kCopyingWork * static_cast<double>(size);
    if (start.forgone < kFirstUseWork * static_cast<double>(size)) return;
  }
  if (size > start.room.size()) {
    if (snapshot_bytes_ <= 0) return;
    start.room = lp.allocate(size + size / (start.room.empty() ? 6 : 3));
    snapshot_bytes_ -= static_cast<double>(start.room.size());
  }
  start.snapshot = start.room.first(size);
  lp.simplex().save(start.snapshot);
}

bool Starts::should_go_back() {
  const auto [on, back] = average_work_;
  const bool is_trial = kTrialShare * since_trial_ > std::max(std::abs(on - back), 0.2 * on);
  if (is_trial) since_trial_ = 0;
  return back == 0 || (back <= on) != is_trial;
}

void Starts::record(bool went_back, double work) {
  if (average_work_[1] > 0) since_trial_ += work;
  double& average = average_work_[went_back ? 1 : 0];
  // The average of the dearer start is from long ago.
  const bool is_dearer = average > average_work_[went_back ? 0 : 1];
  average += (average == 0 ? 1 : is_dearer ? 0.6 : 0.2) * (work - average);
}

double Starts::work_per_solve() const {
  return average_work_[1] > 0 ? std::min(average_work_[0], average_work_[1]) : average_work_[0];
}

}  // namespace lshaped::stochastic
