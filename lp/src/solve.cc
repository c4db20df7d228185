#include "lshaped/lp/solve.h"

#include "lshaped/lp/simplex.h"

namespace lshaped::lp {

Solution solve(const Model& model, const Options& options) {
  Simplex simplex(model, options);
  simplex.solve();
  return simplex.solution();
}

}  // namespace lshaped::lp
