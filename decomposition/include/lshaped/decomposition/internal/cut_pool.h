#pragma once

#include <memory>
#include <optional>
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
  struct Label {
    double row_factor = 1;  // The row is the cut times this.
    std::shared_ptr<const void> origin;
  };

  // The cuts and the basis, without a simplex.
  struct Saved {
    std::vector<lp::Row> rows;
    std::vector<int> ages;
    std::vector<Label> labels;
    lp::Basis basis;
    MasterTolerances tolerances;
  };

  CutPool(const lp::Model& model, const lp::Options& kernel)
      : tolerances(kernel), simplex_(model, kernel) {}

  // Those that are `lasting` are never removed.
  // `labels` is empty, or has one for each.
  void add(std::span<const lp::Row> cuts, bool lasting = false, std::vector<Label> labels = {});
  // After an optimum: a cut's age is the number of these calls in a row at which it was slack.
  // One that is marked as `needed` does not count as slack.
  void age(const std::vector<bool>& needed = {});
  // Returns the places of those that it removed, ascending.
  std::vector<int> remove_slack(int least_age);
  [[nodiscard]] int size() const { return static_cast<int>(ages_.size()); }

  // For LPs of one shape that take turns in this simplex. The first must come before any cut, and
  // the others need it. exchange() returns what was here.
  void keep_rows() { rows_.emplace(); }
  [[nodiscard]] Saved save() const;
  Saved exchange(Saved other);

  [[nodiscard]] const Label& label(int k) const { return labels_[k]; }
  [[nodiscard]] bool lasts(int k) const { return ages_[k] == kNeverRemoved; }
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
  std::vector<Label> labels_;
  std::optional<std::vector<lp::Row>> rows_;  // A copy of the cuts, after keep_rows().
};

}  // namespace lshaped::decomposition
