// The master's LP in the space of the first stage, against the general kernel.

#include "decomposition/src/master/structured_lp.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <random>
#include <vector>

#include "lshaped/decomposition/internal/master.h"
#include "tests/support/seeds.h"

namespace lshaped::decomposition {
namespace {

struct Shape {
  const char* name;
  int columns = 10;
  int groups = 30;
  int decades = 0;            // Over which the columns' units and the groups' weights spread.
  bool is_degenerate = true;  // All numbers are small integers.
  bool is_open = false;       // It may be unbounded or infeasible.
};

// A first stage with every kind of row and column, and the same cuts in both forms of its LP.
class Pair {
 public:
  Pair(const Shape& shape, int seed)
      : shape_(shape),
        random_(seed),
        first_(draw_first_stage()),
        linking_(draw_linking()),
        structured(first_, linking_, shape.groups, {}),
        general(first_, shape.groups, {}) {}

  void add_cuts() {
    std::vector<Cut> cuts;
    for (int group = 0; group < shape_.groups; ++group) {
      if (whole(0, 9) == 0) continue;
      const double weight = std::pow(10.0, -(group % (shape_.decades + 1)));
      Cut& cut = cuts.emplace_back(Cut{group, weight * number(6)});
      for (const int j : linking_) {
        if (whole(0, 2) > 0) cut.slope.push_back({j, weight * number(2) / units_[j]});
      }
      cut.origin = std::make_shared<Cut>(cut);
      if (whole(0, 9) == 0) cuts.push_back(cut);
    }
    if (whole(0, 1) == 0) {
      Cut& cut = cuts.emplace_back();
      for (const int j : linking_) cut.slope.push_back({j, number(2) / units_[j]});
      cut.constant = -lp::dot(cut.slope, inside_) - whole(shape_.is_open ? -6 : 0, 2);
      cut.origin = std::make_shared<Cut>(cut);
    }
    structured.add(cuts, false);
    general.add(cuts, false);
  }

  void move_box() {
    for (const int j : linking_) {
      lower_[j] = std::max(first_.column_lower[j], inside_[j] - whole(0, 3) * units_[j]);
      upper_[j] = std::min(first_.column_upper[j], inside_[j] + whole(0, 3) * units_[j]);
      structured.set_column_bounds(j, lower_[j], upper_[j]);
      general.set_column_bounds(j, lower_[j], upper_[j]);
    }
  }

  // The objective at a feasible point, from the cuts themselves.
  [[nodiscard]] double objective_at(const std::vector<double>& x) const {
    EXPECT_TRUE(lp::is_feasible(first_, x, 1e-7));
    std::vector<double> highest(shape_.groups, -kInfinity);
    for (const Cut& cut : general.held_cuts()) {
      if (cut.group == Cut::kFeasibility) {
        EXPECT_LE(value_at(cut, x), 1e-7);
      } else {
        highest[cut.group] = std::max(highest[cut.group], value_at(cut, x));
      }
    }
    std::ranges::replace(highest, -kInfinity, 0.0);
    return std::reduce(highest.begin(), highest.end(), first_.constant + lp::dot(first_.cost, x));
  }

  // The duals must write the costs as a sum of normals, and give the bound that they claim.
  void expect_proof(const MasterDuals& duals) const {
    double bound = first_.constant;
    std::vector<double> reduced = first_.cost;
    for (const auto& [multiplier, origin] : duals.cuts) {
      const Cut& cut = *static_cast<const Cut*>(origin.get());
      bound += multiplier * cut.constant;
      for (const auto [j, slope] : cut.slope) reduced[j] += multiplier * slope;
    }
    const auto term = [](double rate, double lower, double upper) {
      return std::abs(rate) < 1e-11 ? 0 : rate * (rate > 0 ? lower : upper);
    };
    for (int i = 0; i < first_.rows(); ++i)
      bound += term(duals.rows[i], first_.row_lower[i], first_.row_upper[i]);
    for (int j = 0; j < first_.columns(); ++j) {
      reduced[j] -= lp::dot(first_.matrix.column(j), duals.rows);
      EXPECT_NEAR(reduced[j], duals.reduced_costs[j], 1e-7 / units_[j]);
      bound += term(duals.reduced_costs[j], lower_[j], upper_[j]);
    }
    EXPECT_NEAR(bound, duals.bound, 1e-7 * (1 + std::abs(bound)));
  }

  [[nodiscard]] const std::vector<double>& inside() const { return inside_; }
  int whole(int least, int most) {
    return least + static_cast<int>(random_() % (most - least + 1));
  }

 private:
  double number(int most) {
    return shape_.is_degenerate ? whole(-most, most) : whole(-1000 * most, 1000 * most) / 997.0;
  }

  lp::Model draw_first_stage() {
    lp::Model first{.constant = number(5)};
    const int rows = whole(0, shape_.columns);
    for (int i = 0; i < rows; ++i) first.add_row(0, 0);
    for (int j = 0; j < shape_.columns; ++j) {
      const double unit = units_.emplace_back(std::pow(10.0, whole(0, shape_.decades)));
      const double value = inside_.emplace_back(number(3) * unit);
      std::vector<lp::Entry> entries;
      for (int i = 0; i < rows; ++i) {
        if (whole(0, 2) == 0) entries.push_back({i, whole(1, 3) * (whole(0, 1) - 0.5) / unit});
      }
      const auto room = [&] {
        return shape_.is_open && whole(0, 1) == 0 ? kInfinity : whole(0, 4) * unit;
      };
      const double below = room();
      const double above = room();
      first.add_column(number(4) / unit, value - below, value + above, entries);
    }
    for (int i = 0; const double activity : lp::times(first.matrix, inside_)) {
      const int kind = whole(0, 3);  // An equation, either inequality, or a range.
      first.row_lower[i] = kind == 1 ? -kInfinity : activity - (kind == 0 ? 0 : whole(0, 2));
      first.row_upper[i++] = kind == 2 ? kInfinity : activity + (kind == 0 ? 0 : whole(0, 2));
    }
    lower_ = first.column_lower;
    upper_ = first.column_upper;
    return first;
  }

  std::vector<int> draw_linking() {
    std::vector<int> linking;
    for (int j = 0; j < shape_.columns; ++j) {
      if (j == 1 || whole(0, 3) > 0) linking.push_back(j);
    }
    return linking;
  }

  Shape shape_;
  std::mt19937 random_;
  std::vector<double> units_;
  std::vector<double> inside_;  // A feasible point.
  std::vector<double> lower_;   // With the box, as is the next.
  std::vector<double> upper_;
  lp::Model first_;
  std::vector<int> linking_;

 public:
  StructuredLp structured;
  GeneralLp general;
};

class StructuredMaster : public ::testing::TestWithParam<Shape> {};

TEST_P(StructuredMaster, AgreesWithTheKernelAsCutsAndBoundsChange) {
  const int seeds =
      lshaped::testing::seed_count(20'000 / (GetParam().columns * GetParam().groups) + 2);
  int failing = 0;
  for (int seed = 0; seed < seeds; ++seed) {
    SCOPED_TRACE(seed);
    Pair pair(GetParam(), seed);
    for (int round = 0; round < 8; ++round) {
      if (pair.whole(0, 3) > 0) pair.add_cuts();
      if (round > 2 && pair.whole(0, 1) == 0) pair.move_box();
      const Effort effort{.start = pair.whole(0, 2) == 0 ? std::span(pair.inside())
                                                         : std::span<const double>()};
      const Status status = pair.general.solve(lshaped::Run(), {});
      ASSERT_EQ(pair.structured.solve(lshaped::Run(), effort), status);
      if (status != Status::kOptimal) continue;
      const double optimum = pair.general.objective();
      const double error = 1e-8 * (1 + std::abs(optimum));
      ASSERT_NEAR(pair.structured.objective(), optimum, error);
      ASSERT_NEAR(pair.objective_at(pair.structured.trial(status).point), optimum, error);
      pair.expect_proof(pair.structured.duals());
    }
    failing += pair.structured.failures();
  }
  EXPECT_LE(failing, seeds / 20);
}

TEST_P(StructuredMaster, KeepsItsOptimumWhenSlackCutsGo) {
  for (int seed = 0; seed < 5; ++seed) {
    Pair pair(GetParam(), seed);
    for (int round = 0; round < 4; ++round) pair.add_cuts();
    if (pair.structured.solve(lshaped::Run(), {}) != Status::kOptimal) continue;
    const double optimum = pair.structured.objective();
    pair.structured.age({});
    EXPECT_FALSE(pair.structured.remove_slack(1).empty());
    ASSERT_EQ(pair.structured.solve(lshaped::Run(), {}), Status::kOptimal);
    EXPECT_NEAR(pair.structured.objective(), optimum, 1e-8 * (1 + std::abs(optimum)));
  }
}

TEST_P(StructuredMaster, ProvesNothingByAPointThatIsOnlyGoodEnough) {
  for (int seed = 0; seed < 3; ++seed) {
    Pair pair(GetParam(), seed);
    for (int round = 0; round < 6; ++round) pair.add_cuts();
    if (pair.general.solve(lshaped::Run(), {}) != Status::kOptimal) continue;
    const double optimum = pair.general.objective();
    const double error = 1e-8 * (1 + std::abs(optimum));
    ASSERT_EQ(pair.structured.solve(lshaped::Run(),
                                    {.start = pair.inside(), .good_enough = optimum + 1000}),
              Status::kOptimal);
    EXPECT_NEAR(pair.objective_at(pair.structured.trial(Status::kOptimal).point),
                pair.structured.objective(), error);
    EXPECT_LE(pair.structured.duals().bound, optimum + error);
  }
}

INSTANTIATE_TEST_SUITE_P(Shapes, StructuredMaster,
                         ::testing::Values(Shape{"Degenerate"}, Shape{"Tiny", 3, 10},
                                           Shape{"FewGroups", 30, 3}, Shape{"ManyGroups", 12, 400},
                                           Shape{"InGeneralPosition", 25, 150, 0, false},
                                           Shape{"BadlyScaled", 10, 30, 4},
                                           Shape{"Open", 8, 12, 0, true, true}),
                         [](const auto& test) { return test.param.name; });

// min −x + Σθ over 0 ≤ x, y ≤ 10, where each θ ≥ |x − 3|.
Master structured_master() {
  constexpr int kGroups = 64;
  lp::Model first;
  first.add_column(-1, 0, 10);
  first.add_column(0, 0, 10);
  Master master(first, kGroups, {});
  master.use_structure(std::vector{0});
  for (int group = 0; group < kGroups; ++group)
    master.add(std::vector{Cut{group, -3, {{0, 1}}}, Cut{group, 3, {{0, -1}}}});
  EXPECT_EQ(master.solve(lshaped::Run()), Status::kOptimal);
  return master;
}

TEST(Master, EndsOnTheExactVertexWhereManyCutsMeet) {
  EXPECT_EQ(structured_master().trial(Status::kOptimal).point[0], 3);
}

TEST(Master, HandsItsCutsAndBasisToTheKernel) {
  Master master = structured_master();
  EXPECT_EQ(master.pool().size(), 128);
  ASSERT_EQ(master.solve(lshaped::Run()), Status::kOptimal);
  EXPECT_NEAR(master.simplex().objective(), -3, 1e-12);
  EXPECT_LE(master.simplex().pivots(), 1);
}

TEST(Master, TakesACutOutsideTheLinkingColumns) {
  Master master = structured_master();
  master.add(std::vector{Cut{0, 12, {{1, -1}}}});
  ASSERT_EQ(master.solve(lshaped::Run()), Status::kOptimal);
  EXPECT_NEAR(master.lp().objective(), -1, 1e-12);
}

// The kernel's work on dense cuts is soon more than the structure's.
TEST(Master, OfAWideFirstStageTakesItsCutsFromTheKernel) {
  constexpr int kGroups = 300;
  lp::Model first;
  for (int j = 0; j < 401; ++j) first.add_column(0, -1, 1);
  Master master(first, kGroups, {});
  Master plain(first, kGroups, {});
  std::vector<int> linking(12);
  std::iota(linking.begin(), linking.end(), 0);
  master.use_structure(linking);
  EXPECT_FALSE(master.work_per_group());
  std::mt19937 random(1);
  const auto draw = [&] { return static_cast<double>(random() % 2001) / 1000 - 1; };
  for (int round = 0; round < 4; ++round) {
    std::vector<Cut> cuts;
    for (int group = 0; group < kGroups; ++group) {
      Cut& cut = cuts.emplace_back(Cut{group, draw(), {}, std::make_shared<int>()});
      for (const int j : linking) cut.slope.push_back({j, 100 * draw()});
    }
    for (Master* one : {&master, &plain}) {
      one->add(cuts, /*lasting=*/round == 0);
      ASSERT_EQ(one->solve(lshaped::Run()), Status::kOptimal);
    }
    EXPECT_NEAR(master.lp().objective(), plain.lp().objective(), 1e-7);
  }
  EXPECT_TRUE(master.work_per_group());
  double shares = 0;
  const MasterDuals duals = master.lp().duals();
  for (const MasterDuals::OfCut& cut : duals.cuts) shares += cut.multiplier;
  EXPECT_NEAR(shares, kGroups, 1e-9);
  master.lp().age({});
  EXPECT_GE(master.lp().remove_slack(1).front(), kGroups);
}

}  // namespace
}  // namespace lshaped::decomposition
