#pragma once

#include "lp/src/presolve/problem.h"

// The changes that several reductions are made of. Each records its own step of postsolve.
namespace lshaped::lp::presolve {

// Removes a column that rests at a finite bound, or at zero.
void fix_column(Problem& problem, int column, State side);

// Removes a row, which comes back basic.
void drop_row(Problem& problem, int row);

// Makes an equation of a row that some optimum has at this finite bound.
void bind_row(Problem& problem, int row, State side);

// In every feasible point, follower = ratio · leader + shift.
struct Tie {
  int leader = 0;
  int follower = 0;
  double ratio = 1;
  double shift = 0;
  // For two columns, the equation that ties them and the leader's coefficient in it.
  int equation = -1;
  double coefficient = 0;
};

// Tightens the leader's bounds until they imply the follower's. The caller then removes the
// follower, and brings it back basic. Returns false and does nothing if the bounds conflict.
[[nodiscard]] bool transfer_bounds(Problem& problem, const Tie& tie);

// Removes a column whose cost and entries are `ratio` times those of `kept`, which from now on
// stands for kept + ratio · column. The entries of a row's variable are those of −I.
void merge_column(Problem& problem, int kept, int column, double ratio);

}  // namespace lshaped::lp::presolve
