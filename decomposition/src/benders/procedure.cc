#include "decomposition/src/benders/procedure.h"

namespace lshaped::decomposition {
namespace {

// Either way, the multipliers stay feasible from pivot to pivot.
lp::Options kernel_for(const BendersOptions& options) {
  lp::Options kernel = options.kernel;
  const bool is_dual = options.procedure == BendersOptions::Procedure::kDual;
  kernel.simplex = is_dual ? lp::Algorithm::kPrimal : lp::Algorithm::kDual;
  kernel.on_iteration = nullptr;
  return kernel;
}

}  // namespace

Procedure::Procedure(const lp::Model& model, const BendersOptions& options,
                     const Deadline& deadline)
    : simplex_(model, kernel_for(options)), deadline_(deadline), extra_cuts_(options.extra_cuts) {}

Findings Procedure::at(std::span<const double> shift) {
  intermediate_.clear();
  Findings findings = solve(shift);
  findings.points.insert(findings.points.end(), intermediate_.begin(), intermediate_.end());
  return findings;
}

Status Procedure::run(const std::function<Multipliers()>& read) {
  while (extra_cuts_ > 0 && !deadline_.has_passed()) {
    if (const Status status = simplex_.step(); status != Status::kLimit) return status;
    intermediate_.push_back(read());
    if (intermediate_.size() > extra_cuts_) intermediate_.pop_front();
  }
  simplex_.set_limits(deadline_.remaining());
  return simplex_.solve();
}

}  // namespace lshaped::decomposition
