#include "lshaped/lp/internal/components.h"

#include <algorithm>
#include <numeric>

namespace lshaped::lp {

DisjointSets::DisjointSets(int size) : parents_(size) {
  std::iota(parents_.begin(), parents_.end(), 0);
}

int DisjointSets::find(int member) {
  while (parents_[member] != member) member = parents_[member] = parents_[parents_[member]];
  return member;
}

void DisjointSets::join(int one, int other) {
  const int a = find(one);
  const int b = find(other);
  parents_[std::max(a, b)] = std::min(a, b);
}

Components find_components(const SparseMatrix& matrix) {
  const int n = matrix.columns();
  DisjointSets sets(n + matrix.rows);
  for (int j = 0; j < n; ++j) {
    for (const Entry& entry : matrix.column(j)) sets.join(j, n + entry.index);
  }
  Components components;
  for (int j = 0; j < n + matrix.rows; ++j) {
    const int least = sets.find(j);
    components.of_variables.push_back(least == j ? components.count++
                                                 : components.of_variables[least]);
  }
  return components;
}

}  // namespace lshaped::lp
