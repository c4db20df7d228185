#pragma once

#include <span>
#include <vector>

#include "lshaped/base/internal/tolerances.h"
#include "lshaped/lp/internal/solve.h"

namespace lshaped::decomposition {

// A master must be solved more exactly than the subproblems test its answers.
struct MasterTolerances {
  explicit MasterTolerances(const lp::Options& kernel)
      : feasibility(kernel.feasibility_tolerance), optimality(kernel.optimality_tolerance) {}

  // Any verdict but an optimum must also hold at the user's own tolerances.
  Status solve(lp::Simplex& simplex, const Run& run,
               std::int64_t most_pivots = Run::kNoLimit) const;

  double feasibility;  // The user's, as is the next.
  double optimality;
  double feasibility_share = kTighter;
  double optimality_share = kTighter;
};

// An LP whose last rows are cuts, which come and go.
class CutPool {
 public:
  CutPool(const lp::Model& model, const lp::Options& kernel)
      : tolerances(kernel), simplex_(model, kernel) {}

  // Those that are `lasting` are never removed.
  void add(std::span<const lp::Row> cuts, bool lasting = false);
  // After an optimum: a cut's age is the number of these calls in a row at which it was slack.
  void age();
  // Returns the places of those that it removed, ascending.
  std::vector<int> remove_slack(int least_age);
  [[nodiscard]] int size() const { return static_cast<int>(ages_.size()); }

  Status solve(const Run& run, std::int64_t most_pivots = Run::kNoLimit) {
    return tolerances.solve(simplex_, run, most_pivots);
  }
  [[nodiscard]] lp::Simplex& simplex() { return simplex_; }
  [[nodiscard]] const lp::Simplex& simplex() const { return simplex_; }

  MasterTolerances tolerances;

 private:
  static constexpr int kNeverRemoved = -1;  // As an age.

  lp::Simplex simplex_;
  std::vector<int> ages_;
};

}  // namespace lshaped::decomposition
