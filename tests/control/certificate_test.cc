#include "control/src/solve/certificate.h"

#include <gtest/gtest.h>

namespace lshaped::control {
namespace {

// q ← q + u from 0, with |u| ≤ 1 and q ≤ top, for two steps. The cost is minus the last q.
System climb(double top) {
  lp::SparseMatrix step{.rows = 2, .starts = {0, 2}, .entries = {{0, 1}, {1, 1}}};
  const std::vector<double> zero = {0};
  const Limit ceiling{.row = std::vector<lp::Entry>{{1, 1}}, .range = Range{.upper = top}};
  return {1, 1, 2, step, zero, std::vector<Input>{{{-1, 1}}}, zero, {-1}, zero, {ceiling}};
}

Outcome optimum() {
  return {.status = Status::kOptimal,
          .trajectory = {0, 1, 1, 0.5, 1.5},
          .objective = -1.5,
          .prices = {.multipliers = {{1, 0, -1}}, .gradient = {0, 0, 0, 0, 0}}};
}

TEST(Certificate, AcceptsAnOptimumAndNothingNearIt) {
  const System system = climb(1.5);
  EXPECT_TRUE(is_proven(system, optimum(), {}));

  Outcome jumping = optimum();
  jumping.trajectory[3] = 0.4;
  EXPECT_FALSE(is_proven(system, jumping, {}));

  Outcome short_of_it = optimum();
  short_of_it.trajectory = {0, 1, 1, 0.4, 1.4};
  short_of_it.objective = -1.4;
  EXPECT_FALSE(is_proven(system, short_of_it, {}));
  short_of_it.prices.multipliers[0].value = -1.4 / 1.5;  // The bound fits, but not the adjoint.
  EXPECT_FALSE(is_proven(system, short_of_it, {}));

  const Outcome too_high{Status::kOptimal, {0, 1, 1, 1, 2}, -2, -2, {true, {}, Trajectory(5, -1)}};
  EXPECT_TRUE(is_proven(climb(2), too_high, {}));
  EXPECT_FALSE(is_proven(system, too_high, {}));
}

TEST(Certificate, AcceptsInfeasibilityOnlyWhereTheLimitIsOutOfReach) {
  const Outcome claim{.status = Status::kInfeasible,
                      .prices = {false, {{0, 0, -1}}, {1, 1, 1, 0, 0}}};
  EXPECT_TRUE(is_proven(climb(-1.1), claim, {}));
  EXPECT_FALSE(is_proven(climb(-1), claim, {}));
}

}  // namespace
}  // namespace lshaped::control
