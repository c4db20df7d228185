#pragma once

#include <span>
#include <vector>

#include "lshaped/lp/sparse_matrix.h"

namespace lshaped::stochastic {

// The cone of some columns of W, which are an optimal basis of min{q·y : Wy = t, y ≥ 0} for each t
// in it. There the optimum is duals·t.
struct BasisCone {
  std::vector<int> columns;  // Ascending.
  std::vector<double> duals;
  // For each of the columns, the cone beyond the face opposite it, or −1 where pos W ends.
  std::vector<int> neighbours;
};

// The complete decomposition of pos W (Walkup and Wets 1969; Wets 1984, Figures 4.4 and 4.6): cones
// that cover it and meet only in faces. Ties in q are broken lexicographically.
// Their number can grow exponentially with the rows. Throws an Error if there are more than `most`,
// if the rows of W are dependent, or if the LP is unbounded.
std::vector<BasisCone> decompose_pos_w(const lp::SparseMatrix& w, std::span<const double> q,
                                       int most = 100'000);

}  // namespace lshaped::stochastic
