#include "decomposition/src/integer/root.h"

#include <algorithm>

#include "lp/src/requirements.h"
#include "lshaped/lp/error.h"

namespace lshaped::decomposition {
namespace {

// The tail of the relaxation is not worth having: branching moves the point anyway.
constexpr double kRootGap = 1e-5;
constexpr std::int64_t kMostRootIterations = 1000;

class Recorder final : public Oracle {
 public:
  Recorder(Oracle& oracle, std::vector<Cut>& cuts) : oracle_(oracle), cuts_(cuts) {}

  [[nodiscard]] int groups() const override { return oracle_.groups(); }
  [[nodiscard]] std::vector<int> linking_columns() const override {
    return oracle_.linking_columns();
  }
  Answer at_point(std::span<const double> x, double target) override {
    return record(oracle_.at_point(x, target));
  }
  Answer along_ray(std::span<const double> direction) override {
    return record(oracle_.along_ray(direction));
  }

 private:
  Answer record(Answer answer) {
    cuts_.insert(cuts_.end(), answer.cuts.begin(), answer.cuts.end());
    return answer;
  }

  Oracle& oracle_;
  std::vector<Cut>& cuts_;
};

}  // namespace

Root solve_root(lp::Model master, Oracle& oracle, Options options, const Deadline& deadline,
                Stabilization stabilization) {
  master.integer_columns.clear();
  options.gap = std::max(options.gap, kRootGap);
  options.limits.time_limit = deadline.remaining().time_limit;
  options.limits.iteration_limit = std::min(options.limits.iteration_limit, kMostRootIterations);
  options.on_progress = nullptr;

  Root root;
  Recorder recorder(oracle, root.cuts);
  const Result result = solve(master, recorder, options, stabilization);
  root.bound = master.sense == lp::Sense::kMaximize ? -result.upper_bound : result.lower_bound;
  root.pivots = result.pivots;
  return root;
}

void require_searchable(const lp::Model& model, const Options& options) {
  lp::validate(model);
  lp::require_tolerances(options.kernel.feasibility_tolerance, options.kernel.optimality_tolerance);
  lp::require_gap(options.gap);
  if (!options.start.empty()) lp::require_size("the start", options.start.size(), model.columns());
  for (int j = 0; j < std::ssize(options.start); ++j)
    lp::require_finite("the start's column", j, options.start[j]);
}

}  // namespace lshaped::decomposition
