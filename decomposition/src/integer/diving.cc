#include "decomposition/src/integer/tree.h"

#include <algorithm>
#include <cmath>

#include "decomposition/src/integer/branching.h"

namespace lshaped::decomposition {
namespace {

bool descend(const Branch& branch, Relaxation& relaxation, Domain& domain) {
  const std::size_t mark = domain.mark();
  if (domain.tighten(branch.bounds) && relaxation.solve() == Status::kOptimal &&
      !relaxation.is_settled(relaxation.bound())) {
    return true;
  }
  domain.undo(mark);
  return false;
}

}  // namespace

void dive(Relaxation& relaxation, Domain& domain) {
  const Relaxation::Snapshot snapshot = relaxation.snapshot();
  const std::size_t mark = domain.mark();
  // A general integer may be rounded more than once, but not for ever.
  for (auto steps = 2 * std::ssize(relaxation.model().integer_columns); steps >= 0; --steps) {
    const std::vector<double> x = relaxation.point();
    const std::vector<int> candidates = fractional_columns(relaxation.model(), x);
    if (candidates.empty()) {
      relaxation.visit(x);
      break;
    }
    const int j = std::ranges::min(
        candidates, {}, [&](int column) { return std::abs(x[column] - std::round(x[column])); });
    const Split split = split_at(j, x[j], domain);
    if (!descend(split[0], relaxation, domain) && !descend(split[1], relaxation, domain)) break;
  }
  domain.undo(mark);
  relaxation.restore(snapshot);
}

}  // namespace lshaped::decomposition
