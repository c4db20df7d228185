#pragma once

#include <algorithm>
#include <cmath>

#include "lshaped/stochastic/program.h"

namespace lshaped::stochastic {

// No number may be NaN, and only a limit may be infinite, on its own side.
inline bool may_take(Location::Kind kind, double value) {
  using enum Location::Kind;
  if (std::isfinite(value)) return true;
  if (kind == kRowLower || kind == kColumnLower) return value == -kInfinity;
  return (kind == kRowUpper || kind == kColumnUpper) && value == kInfinity;
}

// A coefficient's entry in the transpose of the core's matrix, or null.
inline lp::Entry* find_coefficient(lp::SparseMatrix& by_rows, const Location& location) {
  lp::Entry* first = by_rows.entries.data() + by_rows.starts[location.row];
  lp::Entry* last = by_rows.entries.data() + by_rows.starts[location.row + 1];
  lp::Entry* entry = std::ranges::lower_bound(first, last, location.column, {}, &lp::Entry::index);
  return entry != last && entry->index == location.column ? entry : nullptr;
}

}  // namespace lshaped::stochastic
