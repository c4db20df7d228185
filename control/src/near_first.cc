#include "control/src/near_first.h"

#include <algorithm>
#include <vector>

#include "lp/src/far_bounds.h"

namespace lshaped::control {
namespace {

bool is_far(double outwards) { return outwards >= lp::kFarBound && outwards < kInfinity; }
bool has_far_side(Range range) { return is_far(-range.lower) || is_far(range.upper); }

Range opened(Range range) {
  if (range.lower >= range.upper) return range;
  return {is_far(-range.lower) ? -kInfinity : range.lower,
          is_far(range.upper) ? kInfinity : range.upper};
}

bool has_far_bounds(const System& system) {
  for (int k = 0; k < system.inputs.size(); ++k) {
    if (std::ranges::any_of(system.inputs[k], has_far_side, &Input::range)) return true;
  }
  for (const Limit& limit : system.limits) {
    for (int k = 0; k < limit.range.size(); ++k) {
      if (has_far_side(limit.range[k])) return true;
    }
  }
  return false;
}

System without_far_bounds(System system) {
  system.inputs = tabulate(system.inputs.size(), [&](int k) {
    std::vector<Input> inputs = system.inputs[k];
    for (Input& input : inputs) input.range = opened(input.range);
    return inputs;
  });
  for (Limit& limit : system.limits)
    limit.range = tabulate(limit.range.size(), [&](int k) { return opened(limit.range[k]); });
  return system;
}

bool keeps_far_bounds(const System& system, const Trajectory& x) {
  const auto keeps = [](Range range, double value) {
    return value >= std::min(range.lower, -lp::kFarBound) &&
           value <= std::max(range.upper, lp::kFarBound);
  };
  for (int k = 0; k < system.steps; ++k) {
    for (int j = 0; j < system.controls; ++j) {
      if (!keeps(system.inputs[k][j].range, x[system.control_at(k) + j])) return false;
    }
    for (const Limit& limit : system.limits) {
      if (k >= limit.first_step && !keeps(limit.range[k], system.activity(k, limit, x)))
        return false;
    }
  }
  return true;
}

class NearFirst final : public Engine {
 public:
  NearFirst(EngineMaker make, const System& system, const Options& options)
      : system_(system),
        relaxed_(without_far_bounds(system)),
        near_(make(relaxed_, options)),
        whole_(make(system, options)) {}

  Outcome solve(const Deadline& deadline, Work& work) override {
    relaxed_.initial_state = system_.initial_state;
    Outcome outcome = near_->solve(deadline, work);
    const bool has_point = outcome.status == Status::kOptimal || outcome.status == Status::kLimit;
    if (outcome.status == Status::kInfeasible ||
        (has_point &&
         (outcome.trajectory.empty() || keeps_far_bounds(system_, outcome.trajectory))))
      return outcome;
    return whole_->solve(deadline, work);
  }

 private:
  const System& system_;
  System relaxed_;
  std::unique_ptr<Engine> near_;
  std::unique_ptr<Engine> whole_;
};

}  // namespace

std::unique_ptr<Engine> make_near_first(EngineMaker make, const System& system,
                                        const Options& options) {
  if (!options.kernel.scaling || !has_far_bounds(system)) return make(system, options);
  return std::make_unique<NearFirst>(make, system, options);
}

}  // namespace lshaped::control
