#include <lshaped/lp/solve.h>

#include <cmath>

// The least x with 2x ≥ 3.
int main() {
  lshaped::lp::Model model;
  const int row = model.add_row(3, lshaped::kInfinity);
  model.add_column(1, 0, lshaped::kInfinity, {{{row, 2}}});
  return std::abs(lshaped::lp::solve(model).objective - 1.5) < 1e-9 ? 0 : 1;
}
