#pragma once

#include <vector>

#include "lshaped/base/internal/run.h"
#include "lshaped/decomposition/oracle.h"

// Branch and bound within a run.
namespace lshaped::decomposition {

// As the public function, for a valid model.
Result branch_and_bound(const lp::Model& model, const Options& options, const Run& run);

// What is known before the first integer point.
struct Root {
  std::vector<Cut> cuts;
  double bound = -kInfinity;
};

// These two take a prepared model. The first runs the cutting planes without integrality. In the
// second the oracle's cuts need only hold at integer points, and its values count only there.
Root solve_root(const lp::Model& model, Oracle& oracle, Options options, const Run& run,
                Stabilization stabilization);
Result search_tree(const lp::Model& model, Oracle& oracle, const Options& options, const Run& run,
                   const Root& root);

}  // namespace lshaped::decomposition
