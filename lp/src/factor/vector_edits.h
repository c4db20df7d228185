#pragma once

#include <cmath>
#include <limits>

#include "lshaped/lp/sparse_vector.h"

// Edits of a SparseVector that take no time in proportion to its size.
namespace lshaped::lp {

// Sets an element, whether it is listed or not.
inline void overwrite(SparseVector& v, int i, double value) {
  if (v[i] != 0) {
    v.dense()[i] = value != 0 ? value : std::numeric_limits<double>::min();  // It stays listed.
  } else if (value != 0) {
    v.insert(i, value);
  }
}

inline void drop_tiny(SparseVector& v, SparseVector& scratch) {
  scratch.clear();
  for (const int i : v.nonzeros()) {
    if (!(std::abs(v[i]) <= SparseVector::kTiny)) scratch.insert(i, v[i]);
  }
  v.assign(scratch);
}

}  // namespace lshaped::lp
