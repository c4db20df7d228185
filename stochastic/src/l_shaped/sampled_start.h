#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

namespace lshaped::stochastic {

// What the solve of a sample says about the work of a larger one.
struct SampleStatistics {
  // More groups mean fewer iterations, but more work for the master in each. A product of
  // factors can be sifted, unlike its sample, but only within a group.
  [[nodiscard]] int groups_for(double more_scenarios, bool is_product) const {
    constexpr int kLeastGroups = 32;
    constexpr double kMostToSift = 512;
    // After a quick sample few iterations are likely, so groups pay only where they cost little.
    // The first sample is too small to show whether scenarios bunch.
    const bool are_cheap = group_work > 0 && solved_share > 0.5 && scenarios > kLeastGroups;
    if (master_work == 0 || (was_quick && !are_cheap)) return kLeastGroups;
    const double recourse =
        recourse_work * std::pow(more_scenarios / scenarios, 0.5 + solved_share / 2);
    const double best = group_work > 0 ? groups_in_structure(recourse) : groups_in_kernel(recourse);
    return std::max(kLeastGroups,
                    static_cast<int>(is_product ? std::min(best, kMostToSift) : best));
  }

  // A structured master's work grows with the groups, and the general kernel's with their square.
  [[nodiscard]] double groups_in_structure(double recourse) const {
    constexpr double kShare = 0.2;  // Of the work of recourse.
    constexpr double kMostGroups = 5000;
    return std::min(kShare * recourse / group_work, kMostGroups);
  }
  [[nodiscard]] double groups_in_kernel(double recourse) const {
    constexpr double kShare = 0.6;
    constexpr double kMostInKernel = 512;
    return std::min(groups * std::sqrt(kShare * recourse / master_work), kMostInKernel);
  }

  double scenarios = 0;
  double groups = 0;
  double master_work = 0;
  double group_work = 0;  // What one more group would have added to it, if it was structured.
  double recourse_work = 0;
  bool was_quick = false;   // Its start was all but optimal.
  double solved_share = 1;  // Of the scenarios, that needed an LP of their own.
};

// A start for the whole program, from samples of growing size. Each starts from the last one's
// plan, and uses nothing else of it in a proof.
struct SampledStart {
  static constexpr int kFirstSample = 32;

  // Where most scenarios are bunched, a sample is little cheaper than the whole.
  [[nodiscard]] bool is_worth_sampling(int size, double scenarios) const {
    constexpr int kLargestSample = 10'000;
    return size <= scenarios / 4 && size <= kLargestSample && last.solved_share > 0.5 &&
           !last.was_quick;
  }

  // Equal ratios lead from here to the whole.
  static int next_sample(int size, double scenarios) {
    constexpr int kGrowth = 8;
    const double ratio = scenarios / size;
    const double steps = std::max(1.0, std::round(std::log(ratio) / std::log(kGrowth)));
    return static_cast<int>(size * std::pow(ratio, 1 / steps));
  }

  std::vector<double> plan;
  double radius = 0;  // Of the trust region.
  SampleStatistics last;
};

}  // namespace lshaped::stochastic
