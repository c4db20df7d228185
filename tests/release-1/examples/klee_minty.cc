// On the cube of Klee and Minty (1972), Dantzig's rule visits all 2ⁿ vertices.

#include <cmath>
#include <cstdint>
#include <cstdio>
#include <vector>

#include "lshaped/lp/simplex.h"
#include "lshaped/lp/variants.h"

namespace lp = lshaped::lp;

namespace {

// Maximise Σ 2^(n−1−j) x[j] with x ≥ 0 and, in row i, x[i] + Σ_{j<i} 2^(i−j+1) x[j] ≤ 5^(i+1).
lp::Model cube(int n) {
  lp::Model model{.sense = lp::Sense::kMaximize};
  for (int i = 0; i < n; ++i) model.add_row(-lshaped::kInfinity, std::pow(5, i + 1));
  for (int j = 0; j < n; ++j) {
    std::vector<lp::Entry> column = {{j, 1}};
    for (int i = j + 1; i < n; ++i) column.push_back({i, std::pow(2, i - j + 1)});
    model.add_column(std::pow(2, n - 1 - j), 0, lshaped::kInfinity, column);
  }
  return model;
}

std::int64_t pivots(int n, const char* pricing) {
  // Scaling would undo the distortion that misleads the rule.
  const lp::Options plain{.scaling = false, .perturbation = false};
  lp::Simplex simplex(
      cube(n), lp::with_variants(
                   {.simplex = "primal", .pricing = pricing, .ratio_test = "textbook"}, plain));
  simplex.solve();
  return simplex.pivots();
}

}  // namespace

int main() {
  bool visits_all = true;
  std::puts(" n   2^n - 1   dantzig     bland  steepest-edge");
  for (int n = 1; n <= 12; ++n) {
    const int edges = (1 << n) - 1;
    const long long dantzig = pivots(n, "dantzig");
    const long long bland = pivots(n, "bland");
    const long long steepest = pivots(n, "steepest-edge");
    std::printf("%2d %9d %9lld %9lld %14lld\n", n, edges, dantzig, bland, steepest);
    visits_all &= dantzig == edges;
  }
  return visits_all ? 0 : 1;
}
