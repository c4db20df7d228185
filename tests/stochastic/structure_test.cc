// The L-shaped method on LPs in which nothing is marked.

#include "lshaped/stochastic/structure.h"

#include <gmock/gmock.h>

#include <map>

#include "bench/support/disguise.h"
#include "lshaped/lp/solve.h"
#include "tests/stochastic/large_program.h"
#include "tests/support/lp_certificate.h"
#include "tests/support/random_program.h"
#include "tests/support/seeds.h"

namespace lshaped::stochastic {
namespace {

using testing::Dice;
using ::testing::ElementsAre;

Status expect_a_certified_answer(const lp::Model& model, const Structure& structure, int seed) {
  constexpr std::array kMethods = {Method::kLShaped, Method::kLevel, Method::kTrustRegion,
                                   Method::kInterior};
  Options options;
  options.method = kMethods.at(seed % kMethods.size());
  options.gap = 1e-8;
  const ModelResult result = solve(model, structure, options);
  EXPECT_TRUE(testing::is_certified(model, result.whole)) << "seed " << seed;
  return result.whole.status;
}

TEST(Structure, AnyColumnsCanBeTheFirstStage) {
  std::map<Status, int> seen;
  for (int seed = 0; seed < testing::seed_count(1500); ++seed) {
    Dice dice(seed);
    const int rows = dice.between(0, 9);
    const lp::Model model = testing::random_lp(dice, rows, dice.between(1, 12), 25);
    std::vector<int> first;
    for (int j = 0; j < model.columns(); ++j) {
      if (dice.percent(35)) first.push_back(j);
    }
    ++seen[expect_a_certified_answer(model, structure_with(model, first), seed)];
  }
  for (const Status status : {Status::kOptimal, Status::kInfeasible, Status::kUnbounded})
    EXPECT_GT(seen[status], 100);
}

TEST(Structure, BlocksThatAreAlikeBecomeScenarios) {
  int with_scenarios = 0;
  for (int seed = 0; seed < testing::seed_count(600); ++seed) {
    Dice dice(seed);
    const Program program = testing::random_program(dice);
    const lp::Model model = extensive_form(program);
    std::vector<int> first(program.first_stage_columns().size());
    std::iota(first.begin(), first.end(), 0);
    const Structure structure = structure_with(model, first);
    with_scenarios += structure.scenarios > 1 ? 1 : 0;
    expect_a_certified_answer(model, structure, seed);
  }
  EXPECT_GT(with_scenarios, 300);
}

TEST(Structure, IsFoundInAnExtensiveForm) {
  const lp::Model model = extensive_form(testing::power_system(1, 70, 6));
  const Structure structure = find_structure(model).value_or(Structure());
  EXPECT_THAT(structure.first.columns, ElementsAre(0, 1, 2));
  EXPECT_EQ(structure.blocks.size(), 6);
  EXPECT_EQ(structure.shapes, 1);
  EXPECT_EQ(structure.scenarios, 6);
  EXPECT_EQ(expect_a_certified_answer(model, structure, 3), Status::kOptimal);
}

TEST(Structure, IsFoundInAnyOrderAndWithBlocksOfDifferentShapes) {
  bench::Random random(1);
  const bench::Disguise shuffled(extensive_form(testing::power_system(2, 20, 4)),
                                 {.shuffles = true}, random);
  const Structure structure = find_structure(shuffled.model).value_or(Structure());
  EXPECT_THAT(structure.first.columns,
              ::testing::UnorderedElementsAre(shuffled.columns[0].index, shuffled.columns[1].index,
                                              shuffled.columns[2].index));
  EXPECT_EQ(structure.blocks.size(), 8);
  EXPECT_EQ(structure.shapes, 8);
  EXPECT_EQ(expect_a_certified_answer(shuffled.model, structure, 2), Status::kOptimal);
}

TEST(Structure, IsNotFoundInADenseModel) {
  Dice dice(1);
  EXPECT_FALSE(find_structure(testing::random_lp(dice, 20, 30, 100)));
}

TEST(Structure, OfAnotherModelIsRefused) {
  const lp::Model model = extensive_form(testing::power_system(1, 4, 2));
  EXPECT_THROW(structure_with(model, std::array{model.columns()}), Error);
  const Structure other =
      structure_with(extensive_form(testing::power_system(1, 5, 2)), std::array{0, 1, 2});
  EXPECT_THROW(solve(model, other), Error);
}

}  // namespace
}  // namespace lshaped::stochastic
