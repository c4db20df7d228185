#include <cmath>

#include "lshaped/base/internal/deadline.h"
#include "lshaped/lp/analysis.h"
#include "lshaped/lp/internal/huge_bounds.h"
#include "lshaped/lp/internal/requirements.h"
#include "lshaped/lp/internal/units.h"
#include "lshaped/lp/internal/variables.h"

namespace lshaped::lp {
namespace {

using Bound = Conflict::Bound;

// The deletion filter of Chinneck and Dravnieks (1991): a bound is dropped if the rest still
// conflict. Each Farkas proof on the way also drops all the bounds that it does not use.
class Filter {
 public:
  Filter(const Model& model, const Options& options, const Deadline& deadline)
      : deadline_(deadline), simplex_(model, options), by_rows_(model.matrix.transposed()) {
    for (int j = 0; j < model.columns(); ++j) simplex_.set_cost(j, 0);
    for (int j = 0; j < model.columns() + model.rows(); ++j) {
      bounds_.push_back({simplex_.lower(j), simplex_.upper(j)});
      if (simplex_.lower(j) > -kInfinity) members_.push_back({j, false});
      if (simplex_.upper(j) < kInfinity) members_.push_back({j, true});
    }
  }

  Conflict run() {
    for (int j = 0; j < std::ssize(bounds_); ++j) {
      if (bounds_[j].lower > bounds_[j].upper) return {{{j, false}, {j, true}}, true};
    }
    if (simplex_.solve() != Status::kInfeasible) return {};
    drop_unused();
    bool is_minimal = true;
    // Rows are tried first, since a conflict of fewer rows is easier to read.
    for (const Bound bound : std::vector(members_.rbegin(), members_.rend())) {
      if (deadline_.has_passed()) return {members_, false};
      if (!is_enforced(bound)) continue;
      const Status status = try_without({bound});
      if (status == Status::kInfeasible) drop_unused();
      is_minimal &= status == Status::kInfeasible || status == Status::kOptimal;
    }
    return {members_, is_minimal};
  }

 private:
  [[nodiscard]] bool is_enforced(Bound bound) const {
    const int j = bound.variable;
    return std::isfinite(bound.is_upper ? simplex_.upper(j) : simplex_.lower(j));
  }

  void enforce(Bound bound, bool enforced) {
    const int j = bound.variable;
    const Interval wanted = enforced ? bounds_[j] : Interval{};
    set_bounds(simplex_, j, bound.is_upper ? simplex_.lower(j) : wanted.lower,
               bound.is_upper ? wanted.upper : simplex_.upper(j));
  }

  // Drops the bounds if the rest are proven to conflict.
  Status try_without(const std::vector<Bound>& doubtful) {
    for (const Bound bound : doubtful) enforce(bound, false);
    const Status status = simplex_.solve();
    if (status == Status::kInfeasible) {
      std::erase_if(members_, [&](Bound bound) { return !is_enforced(bound); });
    } else {
      for (const Bound bound : doubtful) enforce(bound, true);
    }
    return status;
  }

  // The proof says that yᵀ[A −I] z is negative even where each bound pushes it highest.
  void drop_unused() {
    const std::vector<double> weights = combine_rows(by_rows_, simplex_.solution().farkas);
    const double noise = noise_level(weights);
    std::vector<Bound> unused;
    for (const Bound bound : members_) {
      if ((bound.is_upper ? 1 : -1) * weights[bound.variable] <= noise) unused.push_back(bound);
    }
    if (!unused.empty()) try_without(unused);
  }

  Deadline deadline_;
  Simplex simplex_;
  SparseMatrix by_rows_;
  std::vector<Interval> bounds_;  // The model's, by variable.
  std::vector<Bound> members_;    // They conflict, and no others are enforced.
};

}  // namespace

Conflict find_conflict(const Model& model, const Options& options) {
  require_solvable(model, options);
  const Deadline deadline(options.limits);
  if (!options.scaling) return Filter(model, options, deadline).run();
  // A conflict of a relaxation is one of the model.
  const Model prepared = Units{UnitFit(model).units()}.convert(model);
  HugeBounds huge;
  huge.add(prepared);
  for (const Deferral& deferral : huge.tiers()) {
    Conflict conflict = Filter(deferral.applied_to(prepared), options, deadline).run();
    if (!conflict.bounds.empty()) return conflict;
  }
  return {};
}

}  // namespace lshaped::lp
