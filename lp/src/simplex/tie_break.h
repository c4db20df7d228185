#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "lp/src/simplex/iterate.h"
#include "lshaped/lp/ratio_test.h"

namespace lshaped::lp {

// Chooses among the columns that a dual ratio test could take equally well. A warm start is not
// perturbed, so it has many such ties, and a column that pushes no basic variable out of its bounds
// saves the pivots that would bring them back.
class TieBreak {
 public:
  explicit TieBreak(Iterate& iterate) : it_(iterate) {}

  // Returns the breakpoint to pivot on. The variable at `position` is `excess` above the bound that
  // it leaves at. May overwrite the tableau's column.
  int choose(std::span<const Breakpoint> breakpoints, RatioTest::Choice choice, int position,
             double excess);
  void note_leaving(int variable);

 private:
  struct Tie {
    std::size_t length;
    std::int64_t age;  // The pivots since it left the basis.
    int index;

    auto operator<=>(const Tie&) const = default;
  };

  // What the pivot would add to the bound violations, apart from ending the leaving variable's.
  double harm(const Breakpoint& entering, int position, double excess);

  Iterate& it_;
  std::vector<Tie> ties_;
  std::vector<std::int64_t> left_at_;  // By variable.
  std::int64_t pivots_ = 0;
};

}  // namespace lshaped::lp
