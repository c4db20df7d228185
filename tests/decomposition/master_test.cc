// Problems that take turns in one master.

#include "lshaped/decomposition/internal/master.h"

#include <gtest/gtest.h>

#include <utility>
#include <vector>

namespace lshaped::decomposition {
namespace {

// min θ over 0 ≤ x ≤ 10.
Master shared_master() {
  lp::Model first;
  first.add_column(0, 0, 10);
  Master master(first, 1, {});
  master.pool().keep_rows();
  return master;
}

// θ ≥ constant + slope · x.
Cut line(double constant, double slope) {
  return {.group = 0, .constant = constant, .slope = {{0, slope}}};
}

double optimum(Master& master) {
  EXPECT_EQ(master.solve(lshaped::Run{}), Status::kOptimal);
  return master.simplex().objective();
}

TEST(Master, GoesOnFromTheCutsAndTheBasisThatItGaveAway) {
  Master master = shared_master();
  Master::Saved other = master.save();
  master.add(std::vector{line(4, -1), line(-2, 1)});
  EXPECT_DOUBLE_EQ(optimum(master), 1);

  other = master.exchange(std::move(other));
  EXPECT_FALSE(master.is_complete());
  EXPECT_DOUBLE_EQ(optimum(master), 0);  // θ is held at zero again.
  master.add(std::vector{line(5, -2)});
  EXPECT_DOUBLE_EQ(optimum(master), -15);

  const auto pivots = master.simplex().pivots();
  for (const double expected : {1, -15, 1}) {
    other = master.exchange(std::move(other));
    EXPECT_TRUE(master.is_complete());
    EXPECT_DOUBLE_EQ(optimum(master), expected);
  }
  EXPECT_EQ(master.simplex().pivots(), pivots);
}

TEST(Master, SavedCutsKeepTheirAges) {
  Master master = shared_master();
  const Master::Saved empty = master.save();
  master.add(std::vector{line(-50, 1)});
  master.add(std::vector{line(-60, 1)}, /*lasting=*/true);
  master.add(std::vector{line(4, -1), line(-2, 1)});
  optimum(master);
  master.pool().age();

  master.exchange(master.exchange(empty));
  EXPECT_EQ(master.pool().remove_slack(1), std::vector{0});
  master.exchange(master.exchange(empty));
  std::vector<double> constants;
  for (const Cut& cut : master.held_cuts()) constants.push_back(cut.constant);
  EXPECT_EQ(constants, (std::vector<double>{-60, 4, -2}));
}

TEST(Master, IsNotStuckWhereDifferentProblemsReachTheSamePoint) {
  Master master = shared_master();
  for (int k = 0; k < 100; ++k) {
    k < 50 ? master.hand_over() : master.exchange(master.save());
    EXPECT_FALSE(master.is_stuck({1}));
  }
}

}  // namespace
}  // namespace lshaped::decomposition
