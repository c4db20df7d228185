#pragma once

#include <vector>

#include "lshaped/lp/model.h"

namespace lshaped::lp {

// max 3x + 5y with x ≤ 4, 2y ≤ 12 and 3x + 2y ≤ 18. The last two rows meet at (2, 6).
inline Model two_products() {
  Model model{.sense = Sense::kMaximize};
  for (const double limit : {4, 12, 18}) model.add_row(-kInfinity, limit);
  model.add_column(3, 0, kInfinity, std::vector<Entry>{{0, 1}, {2, 3}});
  model.add_column(5, 0, kInfinity, std::vector<Entry>{{1, 2}, {2, 2}});
  return model;
}

}  // namespace lshaped::lp
