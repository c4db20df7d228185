#pragma once

#include <vector>

#include "lshaped/lp/sparse_matrix.h"

namespace lshaped::lp {

// Disjoint sets of numbers, which can be joined.
class DisjointSets {
 public:
  explicit DisjointSets(int size);
  int find(int member);  // The least member of its set.
  void join(int one, int other);

 private:
  std::vector<int> parents_;
};

// The sets of rows and columns that a matrix's entries connect, numbered as their variables are.
struct Components {
  std::vector<int> of_variables;  // The columns and then the rows.
  int count = 0;
};
Components find_components(const SparseMatrix& matrix);

}  // namespace lshaped::lp
