// A program's prices are optimal duals of its extensive form.

#include "tests/stochastic/prices.h"

#include <gmock/gmock.h>

#include "lshaped/stochastic/smps.h"
#include "tests/stochastic/large_program.h"
#include "tests/stochastic/random_tree.h"
#include "tests/support/random_program.h"
#include "tests/support/thread_cluster.h"

namespace lshaped::stochastic {
namespace {

using testing::Dice;
using ::testing::DoubleNear;
using ::testing::ElementsAre;
using ::testing::Pointwise;

// Returns how many had an optimum.
int expect_true_prices(int programs, const auto& make, const auto& options_for) {
  int optimal = 0;
  for (int seed = 0; seed < testing::seed_count(programs); ++seed) {
    const Program program = make(seed);
    const Result result = solve(program, options_for(seed));
    if (result.status != Status::kOptimal) continue;
    EXPECT_TRUE(has_true_prices(program, result)) << "seed " << seed;
    ++optimal;
  }
  return optimal;
}

Program small_program(int seed) {
  Dice dice(seed);
  return testing::with_all_possible([&] { return testing::random_program(dice); });
}

TEST(Prices, OfEveryMethodSolveTheDualOfTheExtensiveForm) {
  constexpr std::array kMethods = {Method::kAuto,   Method::kExtensive,   Method::kLShaped,
                                   Method::kLevel,  Method::kTrustRegion, Method::kInterior,
                                   Method::kNested, Method::kDantzigWolfe};
  const auto options_for = [&](int seed) {
    Options options = with_prices(kMethods.at(seed % kMethods.size()));
    options.cuts = seed % 3;
    return options;
  };
  EXPECT_GT(expect_true_prices(2000, small_program, options_for), 500);
}

TEST(Prices, AreMappedBackThroughThePresolveAndTheParts) {
  const auto options_for = [](int seed) {
    return with_prices(seed % 2 == 0 ? Method::kInterior : Method::kTrustRegion);
  };
  EXPECT_GT(expect_true_prices(50, testing::large_program, options_for), 25);
}

TEST(Prices, ComeFromOtherRanksToo) {
  const testing::ThreadCluster cluster(3);
  const auto options_for = [&](int /*seed*/) {
    Options options = with_prices(Method::kTrustRegion);
    options.cluster = cluster.root();
    return options;
  };
  EXPECT_GT(expect_true_prices(100, small_program, options_for), 25);
  EXPECT_GT(expect_true_prices(6, testing::large_program, options_for), 2);
}

TEST(Prices, OfManyStagesArePerUnitOfEachNodesProbability) {
  const auto make = [](int seed) {
    int draw = 100 * seed;
    return testing::with_all_possible(
        [&] { return testing::random_tree(draw++, {.least_stages = 3}); });
  };
  const auto options_for = [](int seed) {
    return with_prices(seed % 2 == 0 ? Method::kNested : Method::kExtensive);
  };
  EXPECT_GT(expect_true_prices(400, make, options_for), 80);
}

TEST(Prices, AreInTheUsersUnits) {
  for (const double unit : {1e-4, 1e2}) {
    const Program program = testing::power_system(2, 36, 3, unit);
    EXPECT_TRUE(has_true_prices(program, solve(program, with_prices()))) << unit;
  }
}

// Capacity costs 30, and output 10. Demand is 1 or 2, and must be met. Only the high demand, of
// probability 1/4, pays for the capacity: 10 + 30 · 4 for each unit.
TEST(Prices, ShowTheScarcityRentThatAFixedPlanHides) {
  Program program{.stage_names = {"build", "run"}, .row_stages = {1, 1}, .column_stages = {0, 1}};
  program.core.add_row(-kInfinity, 0);
  program.core.add_row(0, kInfinity);
  program.core.add_column(30, 0, kInfinity, {{{0, -1}}});
  program.core.add_column(10, 0, kInfinity, {{{0, 1}, {1, 1}}});
  program.locations = {{Location::Kind::kRhsShift, 1}};
  Outcomes& demands = program.factors.emplace_back().outcomes;
  demands.add(0.75, {{{0, 1}}});
  demands.add(0.25, {{{0, 2}}});
  const Result result = solve(program, with_prices(Method::kLShaped));
  EXPECT_THAT(result.scenario_duals(0), Pointwise(DoubleNear(1e-9), {0.0, 10.0}));
  EXPECT_THAT(result.scenario_duals(1), Pointwise(DoubleNear(1e-9), {-120.0, 130.0}));
  EXPECT_THAT([&] { result.scenario_duals(2); }, ::testing::Throws<Error>());
}

// One more acre would grow wheat for sale: 2.5 tons at 170, less 150 for planting.
TEST(Prices, OfTheFirstStageComeUnasked) {
  const Program farmer =
      read_smps({"examples/farmer.cor", "examples/farmer.tim", "examples/farmer.sto"});
  for (const Method method : {Method::kAuto, Method::kInterior, Method::kDualFactorization}) {
    Options options;
    options.method = method;
    const Result result = solve(farmer, options);
    EXPECT_THAT(result.duals, ElementsAre(DoubleNear(-275, 1e-2))) << to_string(method);
    EXPECT_THAT(result.reduced_costs, Pointwise(DoubleNear(1e-6), {0.0, 0.0, 0.0}));
    EXPECT_FALSE(result.scenario_duals);
    EXPECT_THROW(stream_solution(farmer, result, {}), Error);
  }
}

}  // namespace
}  // namespace lshaped::stochastic
