#include "decomposition/src/integer/tree.h"
#include "lp/src/far_bounds.h"
#include "lp/src/units.h"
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

Result search(const lp::Model& model, const Options& options) {
  NoOracle oracle;
  return search_tree(model, oracle, options, Deadline(options.limits), {});
}

Result search_in_units(const lp::Model& model, Options options) {
  const std::vector<double> units = lp::UnitFit(model).units();
  if (units.empty()) return search(model, options);
  lp::divide(options.start, units);
  Result result = search(lp::in_units(model, units), options);
  lp::multiply(result.solution, units);
  return result;
}

}  // namespace

Result branch_and_bound(const lp::Model& model, const Options& options) {
  require_searchable(model, options);
  if (!options.kernel.scaling) return search(model, options);
  const auto run = [&](const lp::Model& relaxed, const Limits& limits) {
    Options rest = options;
    rest.limits = limits;
    return search_in_units(relaxed, rest);
  };
  return lp::solve_near_first(model, options.limits, run, &Result::solution, &Result::iterations);
}

Result branch_and_bound(const lp::Model& master, Oracle& oracle, const Options& options,
                        Stabilization stabilization) {
  require_searchable(master, options);
  const Deadline deadline(options.limits);
  return search_tree(master, oracle, options, deadline,
                     solve_root(master, oracle, options, deadline, stabilization));
}

}  // namespace lshaped::decomposition
