#pragma once

#include "decomposition/src/integer/root.h"

namespace lshaped::decomposition {

// Branch and bound from a root. The oracle's cuts need only hold at integer points, and its
// values count only there.
Result search_tree(const lp::Model& model, Oracle& oracle, const Options& options,
                   const Deadline& deadline, const Root& root);

}  // namespace lshaped::decomposition
