#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <cmath>
#include <string>

#include "lshaped/lp/solve.h"
#include "lshaped/stochastic/program.h"
#include "tests/support/reading.h"

namespace lshaped::stochastic {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;
using Kind = Location::Kind;

// Column k buys at the price k + 1 in stage k. Row k − 1 says that all bought by then meets a
// demand, which is location k − 1 and zero in the core.
Program purchases(int stages) {
  Program program;
  for (int k = 1; k < stages; ++k) {
    program.locations.push_back({Kind::kRhsShift, program.core.add_row(0, kInfinity)});
    program.row_stages.push_back(k);
  }
  for (int k = 0; k < stages; ++k) {
    std::vector<lp::Entry> entries;
    for (int i = std::max(k - 1, 0); i + 1 < stages; ++i) entries.push_back({i, 1});
    program.core.add_column(k + 1, 0, kInfinity, entries);
    program.column_stages.push_back(k);
    program.stage_names.push_back(std::to_string(k));
  }
  return program;
}

Factor coin(int stage, int location, double heads, double tails, double chance_of_heads = 0.5) {
  Factor factor = {stage};
  factor.outcomes.add(chance_of_heads, {{{location, heads}}});
  factor.outcomes.add(1 - chance_of_heads, {{{location, tails}}});
  return factor;
}

Program two_demands() {
  Program program = purchases(2);
  program.factors = {coin(1, 0, 10, 20, 0.75)};
  return program;
}

// The second stage tells whether the demand of the third is 0, or else 8 or 16.
Program foretold_demand() {
  Program program = purchases(3);
  program.tree.parents = {-1, 0, 0, 2, 1, 2};
  program.tree.nodes.add(1, {});
  program.tree.nodes.add(0.75, {});
  program.tree.nodes.add(0.25, {});
  program.tree.nodes.add(0.125, {{{1, 8}}});
  program.tree.nodes.add(0.75, {});
  program.tree.nodes.add(0.125, {{{1, 16}}});
  return program;
}

double optimum(const Program& program) { return lp::solve(extensive_form(program)).objective; }

std::string fault(const Program& program) {
  try {
    extensive_form(program);
  } catch (const Error& error) {
    return error.what();
  }
  return "";
}

TEST(ExtensiveForm, CopiesTheSecondStageAndWeighsItsCosts) {
  lp::Model expected;
  expected.add_row(10, kInfinity);
  expected.add_row(20, kInfinity);
  expected.add_column(1, 0, kInfinity, {{{0, 1}, {1, 1}}});
  expected.add_column(1.5, 0, kInfinity, {{{0, 1}}});
  expected.add_column(0.5, 0, kInfinity, {{{1, 1}}});
  testing::expect_same_numbers(extensive_form(two_demands()), expected);
  // Buy 10 at once, and 10 more at twice the price in one case of four.
  EXPECT_NEAR(optimum(two_demands()), 15, 1e-9);
}

TEST(ExtensiveForm, OfADeterministicProgramIsItsCore) {
  Program program = purchases(3);
  program.core.sense = lp::Sense::kMaximize;
  program.core.constant = 7;
  testing::expect_same_numbers(extensive_form(program), program.core);
}

TEST(ExtensiveForm, AnOutcomeLeavesNothingBehindForTheNext) {
  Program program = purchases(2);
  program.locations = {
      {Kind::kRhsShift, 0},        {Kind::kRowLower, 0},        {Kind::kRowUpper, 0},
      {Kind::kColumnLower, -1, 1}, {Kind::kColumnUpper, -1, 1}, {Kind::kCost, -1, 1},
      {Kind::kCoefficient, 0, 0},  {Kind::kCoefficient, 0, 1},  {Kind::kConstant}};
  program.core.constant = 2;
  Outcomes& outcomes = program.factors.emplace_back().outcomes;
  outcomes.add(0.5, {{{0, 10}, {1, 1}, {2, 2}, {3, 3}, {4, 4}, {5, 5}, {6, 0}, {7, 7}, {8, 8}}});
  outcomes.add(0.5, {});

  lp::Model expected{.constant = 5};
  expected.add_row(11, 12);
  expected.add_row(0, kInfinity);
  expected.add_column(1, 0, kInfinity, {{{1, 1}}});
  expected.add_column(2.5, 3, 4, {{{0, 7}}});
  expected.add_column(1, 0, kInfinity, {{{1, 1}}});
  testing::expect_same_numbers(extensive_form(program), expected);
}

TEST(ExtensiveForm, PutsTheFirstStageFirstAndCopiesIntegers) {
  Program program = two_demands();
  program.column_stages = {1, 0};
  program.core.integer_columns = {0};
  const lp::Model model = extensive_form(program, true);
  EXPECT_THAT(model.column_names, ElementsAre("C1", "C0@1", "C0@2"));
  EXPECT_THAT(model.cost, ElementsAre(2, 0.75, 0.25));
  EXPECT_THAT(model.integer_columns, ElementsAre(1, 2));
}

TEST(ExtensiveForm, NamesAreGivenOnRequestAndNeverCollide) {
  Program program = two_demands();
  program.core.column_names = {"y@1", "y"};
  EXPECT_THAT(extensive_form(program, true).column_names, ElementsAre("y@1", "y@@1", "y@@2"));
  EXPECT_THAT(extensive_form(program).column_names, IsEmpty());
}

TEST(ExtensiveForm, ARowUsesTheColumnsOfItsOwnAncestors) {
  lp::Model expected;
  for (const double demand : {0, 0, 8, 0, 16}) expected.add_row(demand, kInfinity);
  expected.add_column(1, 0, kInfinity, {{{0, 1}, {1, 1}, {2, 1}, {3, 1}, {4, 1}}});
  expected.add_column(1.5, 0, kInfinity, {{{0, 1}, {3, 1}}});
  expected.add_column(0.5, 0, kInfinity, {{{1, 1}, {2, 1}, {4, 1}}});
  expected.add_column(0.375, 0, kInfinity, {{{2, 1}}});
  expected.add_column(2.25, 0, kInfinity, {{{3, 1}}});
  expected.add_column(0.375, 0, kInfinity, {{{4, 1}}});
  testing::expect_same_numbers(extensive_form(foretold_demand()), expected);
  EXPECT_EQ(foretold_demand().scenarios(), 3);
  // After the warning, buy 8 at 2; and 8 more at 3 if they are needed.
  EXPECT_NEAR(optimum(foretold_demand()), 0.25 * 8 * 2 + 0.125 * 8 * 3, 1e-9);
}

TEST(ExtensiveForm, FactorsMultiplyStageByStage) {
  Program program = purchases(4);
  program.factors = {coin(3, 2, 5, 6), coin(1, 0, 1, 2, 0.25), coin(2, 1, 3, 4)};
  const lp::Model model = extensive_form(program);
  EXPECT_EQ(program.scenarios(), 8);
  EXPECT_THAT(model.row_lower, ElementsAre(1, 2, 3, 4, 3, 4, 5, 6, 5, 6, 5, 6, 5, 6));
  EXPECT_THAT(model.cost, ElementsAre(1, 0.5, 1.5, 0.375, 0.375, 1.125, 1.125, 0.25, 0.25, 0.25,
                                      0.25, 0.75, 0.75, 0.75, 0.75));
}

TEST(ExtensiveForm, KnowingADemandEarlierIsWorthTheDifferenceInPrice) {
  // A demand of 8 in the last stage, in one case of eight, is met at the price of the stage that
  // learns of it.
  for (const int stage : {1, 2, 3}) {
    Program program = purchases(4);
    program.factors = {coin(stage, 2, 8, 0, 0.125)};
    EXPECT_NEAR(optimum(program), stage + 1, 1e-9);
  }
}

TEST(ExtensiveForm, IsRefusedWhenTooLarge) {
  Program program = purchases(70);
  for (int k = 0; k < 69; ++k) program.factors.push_back(coin(1, k, 1, 2));
  EXPECT_EQ(program.scenarios(), std::ldexp(1.0, 69));
  EXPECT_THAT(fault(program), HasSubstr("scenarios is too large"));
}

TEST(ExtensiveForm, NamesTheFaultInStagesAndFactors) {
  const auto after = [](void (*change)(Program&)) {
    Program program = two_demands();
    change(program);
    return fault(program);
  };
  EXPECT_EQ(after([](Program& p) { p.row_stages = {0}; }),
            "row R0 uses column C1, of a later stage");
  EXPECT_THAT(after([](Program& p) { p.column_stages = {0}; }), HasSubstr("one element for each"));
  EXPECT_THAT(after([](Program& p) { p.row_stages = {2}; }),
              HasSubstr("R0 has a stage that is out"));
  EXPECT_EQ(after([](Program& p) {
              p.locations[0] = {Kind::kCost, -1, 0};
            }),
            "location 0 is in the first stage");
  EXPECT_EQ(after([](Program& p) {
              p.locations.push_back({Kind::kRhsShift, 0});
            }),
            "location 1 repeats location 0");
  EXPECT_THAT(after([](Program& p) { p.factors.push_back(coin(1, 0, 1, 2)); }),
              HasSubstr("factor 1 shares a location"));
  EXPECT_THAT(after([](Program& p) { p.factors = {coin(1, 1, 1, 2)}; }), HasSubstr("out of range"));
  EXPECT_THAT(after([](Program& p) { p.factors = {coin(1, 0, 1, kInfinity)}; }),
              HasSubstr("wrongly infinite in outcome 1"));
  EXPECT_THAT(after([](Program& p) { p.factors = {coin(1, 0, 1, 2, -1)}; }),
              HasSubstr("probability that is negative"));
}

TEST(ExtensiveForm, NamesTheFaultInATree) {
  const auto with_parent = [](int node, int parent) {
    Program program = foretold_demand();
    program.tree.parents[node] = parent;
    return fault(program);
  };
  EXPECT_EQ(with_parent(1, 2), "node 1 does not come after its parent");
  EXPECT_EQ(with_parent(4, 2), "node 1 is a leaf before the last stage");
  EXPECT_EQ(with_parent(5, 4), "node 5 lies beyond the last stage");
  EXPECT_EQ(with_parent(3, 0), "node 3 sets a location of the wrong stage");
}

}  // namespace
}  // namespace lshaped::stochastic
