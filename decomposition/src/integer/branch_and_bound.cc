#include "decomposition/src/integer/tree.h"
#include "lshaped/decomposition/integer.h"

namespace lshaped::decomposition {
namespace {

// Q = 0.
class NoOracle final : public Oracle {
 public:
  [[nodiscard]] int groups() const override { return 0; }
  Answer at_point(std::span<const double> /*x*/, double /*target*/) override { return {}; }
  Answer along_ray(std::span<const double> /*direction*/) override { return {}; }
};

}  // namespace

Result branch_and_bound(const lp::Model& model, const Options& options) {
  require_searchable(model, options);
  NoOracle oracle;
  return search_tree(model, oracle, options, Deadline(options.limits), {});
}

Result branch_and_bound(const lp::Model& master, Oracle& oracle, const Options& options,
                        Stabilization stabilization) {
  require_searchable(master, options);
  const Deadline deadline(options.limits);
  return search_tree(master, oracle, options, deadline,
                     solve_root(master, oracle, options, deadline, stabilization));
}

}  // namespace lshaped::decomposition
