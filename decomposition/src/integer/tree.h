#pragma once

#include "decomposition/src/integer/relaxation.h"

namespace lshaped::decomposition {

// Branch and bound from a root. The oracle's cuts need only hold at integer points, and its
// values count only there.
Result search_tree(const lp::Model& model, Oracle& oracle, const Options& options,
                   const Deadline& deadline, const Root& root);

// The same from a relaxation that is already in use, and a lower bound. Returns a better bound.
double search_tree(Relaxation& relaxation, double bound, const Options& options,
                   const Deadline& deadline);

}  // namespace lshaped::decomposition
