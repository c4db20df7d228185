#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "lp/src/rules/weighted_pricing.h"
#include "lp/src/simplex/iterate.h"
#include "lp/src/simplex/working_set.h"

namespace lshaped::lp {

// Sifting within the dual simplex method, for an LP with far more columns than rows. For a
// *stretch* of pivots, only the columns with the smallest reduced costs are priced. Then all
// reduced costs are computed afresh. If one has changed its sign, the stretch is undone, so the
// basis that is kept is always dual feasible.
class Sifting {
 public:
  explicit Sifting(Iterate& iterate) : it_(iterate) {}

  // Begins a run of pivots. Without a rule, whose weights go back with the basis, none is sifted.
  void start(DualSteepestEdge* pricing);
  [[nodiscard]] bool is_in_stretch() const { return is_in_stretch_; }
  [[nodiscard]] bool is_stretch_over() const;

  enum class Row : std::uint8_t {
    kWhole,
    kPart,
    kSpoilt,  // One of its reduced costs has changed its sign, so the stretch must end.
  };
  // Computes the tableau's row, and begins a stretch if that pays. The reduced costs are up to date
  // wherever the row has entries.
  Row compute_row();
  void note_leaving(int variable) {
    if (is_in_stretch_) columns_.insert(variable);
  }
  // Leaves the reduced costs fresh. `has_failed` says that the columns offered no pivot.
  void end_stretch(bool has_failed = false);

 private:
  void begin_stretch();
  void rest();  // For twice as long as the last time.
  void refresh_reduced_costs(std::span<const int> variables);
  [[nodiscard]] bool is_missed(int variable) const;

  Iterate& it_;
  DualSteepestEdge* pricing_ = nullptr;
  WorkingSet columns_;
  bool is_in_stretch_ = false;
  double share_ = 0;        // Of the columns, to be priced.
  double usual_terms_ = 0;  // Multiplications in a whole row.
  double saved_terms_ = 0;  // In this stretch.
  int rest_ = 0;            // Pivots until the next one may begin.
  int next_rest_ = 0;

  // From the beginning of the stretch.
  Basis basis_;
  std::vector<Entry> weights_;
};

}  // namespace lshaped::lp
