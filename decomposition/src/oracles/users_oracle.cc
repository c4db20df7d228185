// The entry points that take a user's own oracle.

#include "lshaped/decomposition/integer.h"
#include "lshaped/decomposition/internal/cutting_planes.h"
#include "lshaped/decomposition/internal/prepared.h"
#include "lshaped/decomposition/internal/tree_search.h"
#include "lshaped/lp/internal/requirements.h"

namespace lshaped::decomposition {
namespace {

// The user's oracle, seen from a prepared master. It is never asked about a point or a ray that the
// deferred bounds rule out, since it may rely on them: the method then fails, and gets them back.
class ConvertedOracle final : public Oracle {
 public:
  ConvertedOracle(Oracle& oracle, const PreparedModel& master, lp::Deferral deferral)
      : oracle_(oracle), master_(master), deferral_(deferral) {}

  [[nodiscard]] int groups() const override { return oracle_.groups(); }
  [[nodiscard]] std::vector<int> linking_columns() const override {
    return oracle_.linking_columns();
  }

  Answer at_point(std::span<const double> x, double target) override {
    if (deferral_.is_active() && !deferral_.is_kept(master_.model(), x))
      return {Status::kNumericalFailure};
    return converted(oracle_.at_point(restored(x), target));
  }

  Answer along_ray(std::span<const double> direction) override {
    if (deferral_.is_active()) return {Status::kNumericalFailure};
    return converted(oracle_.along_ray(restored(direction)));
  }

 private:
  [[nodiscard]] std::vector<double> restored(std::span<const double> x) const {
    std::vector<double> own(x.begin(), x.end());
    lp::multiply(own, master_.units().variables);
    return own;
  }

  [[nodiscard]] Answer converted(Answer answer) const {
    for (Cut& cut : answer.cuts) {
      for (auto& [j, slope] : cut.slope) {
        lp::require_index("the cut's column", j, master_.model().columns());
        slope *= master_.units().of(j);
      }
    }
    return answer;
  }

  Oracle& oracle_;
  const PreparedModel& master_;
  lp::Deferral deferral_;
};

// Calls method(master, oracle, options, run) with all four prepared.
Result solve_prepared(const lp::Model& master, Oracle& oracle, const Options& given,
                      const auto& method) {
  require_options(given, master.columns());
  const PreparedModel prepared(master, given.kernel, start_run(given.limits, given.on_progress),
                               {.has_other_costs = oracle.groups() > 0});
  const Options options = prepared.convert(given, master.columns(), master.rows());
  Result result = prepared.solve([&](const lp::Model& relaxed, lp::Deferral deferral) {
    ConvertedOracle converted(oracle, prepared, deferral);
    return method(relaxed, converted, options, prepared.run());
  });
  result.pivots += oracle.pivots();
  return result;
}

}  // namespace

Result solve(const lp::Model& master, Oracle& oracle, const Options& options,
             Stabilization stabilization) {
  lp::require_solvable(master, options.kernel);
  return solve_prepared(master, oracle, options, [&](auto&... prepared) {
    return CuttingPlanes(prepared..., step_rule(stabilization)).solve();
  });
}

Result branch_and_bound(const lp::Model& master, Oracle& oracle, const Options& options,
                        Stabilization stabilization) {
  lp::validate(master);
  return solve_prepared(master, oracle, options, [&](auto&... prepared) {
    return search_tree(prepared..., solve_root(prepared..., stabilization));
  });
}

}  // namespace lshaped::decomposition
