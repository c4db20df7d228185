#include "stochastic/src/nested/leaves.h"

namespace lshaped::stochastic::nested {

Leaves::Leaves(const TwoStage& problem, const decomposition::Linking& linking,
               const Options& options, double memory)
    : problem_(problem),
      linking_(linking),
      lp_(problem, options, memory),
      procedure_(options.recourse == Recourse::kIndependent
                     ? std::make_unique<Procedure>(lp_)
                     : make_bunching(lp_, options.recourse, memory)),
      tally_(problem) {
  pass_.weights_vary = problem.has_random_technology();
}

void Leaves::begin(const History& x, bool is_direction, const Limits& limits) {
  is_direction_ = is_direction;
  ++pass_.number;
  pass_.limits = limits;
  linking_.shift(x, pass_.shift);
  pass_.weights.clear();
  for (const auto [row, column] : problem_.coordinates)
    pass_.weights.push_back(column >= 0 ? -x[column] : is_direction ? 0 : 1);
  anchor_.x = is_direction ? History(x.size(), 0.0) : x;
  linking_.shift(anchor_.x, anchor_.shift);
  lp_.begin(pass_);
}

Reply Leaves::evaluate(const Box& piece) {
  tally_.clear();
  double value = 0;
  if (is_direction_) {
    value = follow_ray(piece);
  } else {
    procedure_->evaluate(piece, tally_);
    lp_.counts.scenarios += size_of(piece);
    value = tally_.value();
  }
  return {tally_.status(), value, tally_.cut(0, linking_, anchor_)};
}

// Far along a ray only T tells the leaves of a family apart.
double Leaves::follow_ray(const Box& piece) {
  const bool one_by_one = problem_.has_random_technology();
  double total = 0;
  Box family;
  Scenario leaf;
  start_family(problem_, piece, family);
  do {
    (one_by_one ? start : find_mean)(problem_, family, leaf);
    do {
      double rate = 0;
      if (!tally_.add(leaf, lp_.solve_ray(leaf, rate))) return 0;
      total += leaf.probability * rate;
    } while (one_by_one && advance(problem_, family, leaf));
  } while (advance_family(problem_, piece, family));
  return total;
}

}  // namespace lshaped::stochastic::nested
