// The exact methods for continuous distributions.

#include <numbers>

#include "stochastic/src/continuous/law.h"
#include "tests/stochastic/newsvendor.h"
#include "tests/support/random_program.h"

namespace lshaped::stochastic {
namespace {

using ::testing::DoubleNear;
using ::testing::HasSubstr;
using ::testing::Pointwise;
using Kind = Location::Kind;
using enum Law::Kind;

void expect_optimum(const Appraisal& result, double optimum) {
  const double tolerance = 1.01e-6 * std::max(1.0, std::abs(optimum));
  ASSERT_EQ(result.status, Status::kOptimal);
  EXPECT_FALSE(result.estimate);
  EXPECT_NEAR(result.objective, optimum, tolerance);
  EXPECT_NEAR(result.lower_bound, optimum, tolerance);
  EXPECT_NEAR(result.upper_bound, optimum, tolerance);
}

TEST(SimpleRecourse, EachLawsTailIsTheIntegralOfItsQuantiles) {
  constexpr int kSteps = 4000;
  for (const Law law : {kDemand, Law{kNormal, 1, 4}, Law{kGamma, 2, 3}, Law{kBeta, 2, 5},
                        Law{kLognormal, 1, 0.25}}) {
    const double threshold = quantile_of(law, 0.7);
    double shortfall = 0;
    for (int k = 0; k < kSteps; ++k)
      shortfall += 0.7 / kSteps * (threshold - quantile_of(law, 0.7 * (k + 0.5) / kSteps));
    const Tail tail = tail_of(law, threshold);
    EXPECT_NEAR(tail.probability, 0.3, 1e-8);
    EXPECT_NEAR(tail.excess, shortfall + mean_of(law) - threshold, 2e-4 * tail.excess);
  }
}

TEST(SimpleRecourse, NewsvendorsReachTheirClosedFormsByEitherMethod) {
  constexpr double kZ = 0.4307272993;  // The standard normal quantile at 2/3.
  const double density = std::exp(-kZ * kZ / 2) / std::sqrt(2 * std::numbers::pi);
  Program mirrored = newsvendor(kDemand);
  mirrored.continuous_factors = {variable(0, {kUniform, -50, -20}, -3)};
  Program sum = newsvendor({kNormal, 40, 256});
  sum.continuous_factors[0].laws.push_back({kNormal, 30, 36});
  sum.continuous_factors[0].loadings.add_column({{{0, 2}}});
  const std::pair<Program, double> cases[] = {
      {newsvendor(kDemand), kOptimum},
      {maximized(newsvendor(kDemand)), -kOptimum},
      {mirrored, kOptimum},
      {newsvendor({kNormal, 100, 400}), 100 + 4.5 * 20 * density},
      {sum, 100 + 4.5 * 20 * density},
      {newsvendor({kNormal, 100, 0}), 100},
      {newsvendor({kGamma, 10, 1}), 10 + 1.5 * 10 * std::log(3)}};
  for (const auto& [program, optimum] : cases) {
    expect_optimum(appraise(program), optimum);
    Options from_afar;
    from_afar.start = {1};
    expect_optimum(appraise(program, from_afar), optimum);
    expect_optimum(appraise(program, by(Method::kFrankWolfe, from_afar)), optimum);
  }
}

// North is short, at the price 2. The towns' marginal costs are 4, 5 and 3, so they get their
// quantiles at 8/14, 7/14 and 9/14.
TEST(SimpleRecourse, TheTransportExampleMeetsItsOptimalityConditions) {
  const double shipping = 2 * 110 + 3 * 40 + 5 * 40 + 3 * 85;
  const double optimum = shipping + (12.0 * 30 * 30 + 2 * 40 * 40) / 140 +
                         14 * 15 / std::sqrt(2 * std::numbers::pi) +
                         (12.0 * 25 * 25 + 2 * 45 * 45) / 140;
  const Appraisal result = appraise(transport());
  expect_optimum(result, optimum);
  EXPECT_THAT(result.solution,
              Pointwise(DoubleNear(0.1), std::vector<double>{110, 40, 0, 0, 40, 85}));
  Options from_afar;
  from_afar.start.assign(6, 500);
  expect_optimum(appraise(transport(), by(Method::kFrankWolfe, from_afar)), optimum);
  for (const Method method : {Method::kAuto, Method::kFrankWolfe}) {
    const Appraisal sampled = appraise(transport(), by(method), {.samples = 300});
    EXPECT_TRUE(covers(sampled, optimum));
    EXPECT_NEAR(sampled.objective, optimum, 0.5);
  }
}

// Frank–Wolfe may stall at the kinks of a discrete distribution, but its bounds must hold.
TEST(SimpleRecourse, RandomRowsAndBoundsAgreeWithTheExtensiveForm) {
  int solved = 0;
  for (int seed = 0; seed < 1000; ++seed) {
    testing::Dice dice(seed);
    Program program = testing::ProgramMaker(dice, {}).make();
    const lp::SparseMatrix matrix = std::exchange(program.core.matrix, {program.core.rows()});
    for (int j = 0; j < matrix.columns(); ++j) {
      const std::span<const lp::Entry> column = matrix.column(j);
      const bool is_cut = program.column_stages[j] > 0 && !column.empty();
      program.core.matrix.add_column(is_cut ? column.subspan(j % column.size(), 1) : column);
    }
    if (std::ranges::count(program.locations, Kind::kRhsShift, &Location::kind) !=
        std::ssize(program.locations)) {
      continue;
    }
    SCOPED_TRACE(seed);
    const Result expected = solve(program, by(Method::kExtensive));
    // A variable without variance makes the program continuous, and changes nothing.
    program.continuous_factors = {
        variable(static_cast<int>(program.locations.size()), {kNormal, program.core.constant, 0})};
    program.locations.push_back({Kind::kConstant});
    for (const Method method : {Method::kAuto, Method::kFrankWolfe}) {
      const Appraisal result = appraise(program, by(method));
      if (method == Method::kFrankWolfe && result.status == Status::kLimit) {
        EXPECT_THAT(result.reason, HasSubstr("has stalled"));
      } else {
        EXPECT_EQ(result.status, expected.status);
      }
      if (expected.status != Status::kOptimal) continue;
      const double tolerance = 1e-7 * (1 + std::abs(expected.objective));
      EXPECT_LE(result.lower_bound, expected.objective + tolerance);
      EXPECT_GE(result.upper_bound, expected.objective - tolerance);
      solved += result.status == Status::kOptimal;
    }
  }
  EXPECT_GT(solved, 100);
}

TEST(SimpleRecourse, BoundedRecourseLimitsThePlanOrNamesTheRow) {
  Program program = newsvendor(kDemand);
  program.core.column_upper[1] = 0;
  expect_optimum(appraise(program), 150 + 0.5 * 45);
  program.core.column_upper[2] = 50;
  EXPECT_EQ(appraise(program).status, Status::kInfeasible);
  EXPECT_THAT(appraise(program).reason, HasSubstr("row 'demand'"));
}

// At −2 it pays to order without end. At −5 it also pays to be short and over at once.
TEST(SimpleRecourse, AProfitableSurplusIsUnbounded) {
  for (const double price : {-2, -5}) {
    Program program = newsvendor({kNormal, 100, 400});
    program.core.cost[2] = price;
    for (const Method method : {Method::kAuto, Method::kFrankWolfe, Method::kExtensive}) {
      EXPECT_EQ(appraise(program, by(method)).status, Status::kUnbounded);
      EXPECT_EQ(appraise(program, by(method), {.samples = 10}).status, Status::kUnbounded);
    }
  }
}

// Each sample of one scenario has a plan, but no plan serves them all.
TEST(SimpleRecourse, AnUnboundedSampleOfAnInfeasibleProgramIsInfeasible) {
  Program program = newsvendor(kDemand);
  program.core.column_upper[1] = program.core.column_upper[2] = 0;
  program.core.add_column(-1, 0, kInfinity);
  program.column_stages.push_back(1);
  EXPECT_EQ(appraise(program, {}, {.samples = 1}).status, Status::kInfeasible);
}

TEST(UnboundedSupport, ADirectionOutsidePosWNamesItsRow) {
  Program program = newsvendor({kGamma, 10, 1});
  program.core.column_upper[1] = 1e6;  // No sample would reach it.
  const Appraisal result = appraise(program, {}, {.samples = 10});
  EXPECT_EQ(result.status, Status::kInfeasible);
  EXPECT_THAT(result.reason, HasSubstr("row 'demand' has unbounded support"));

  // Only a normal demand is also unbounded below.
  std::swap(program.core.column_upper[1], program.core.column_upper[2]);
  EXPECT_TRUE(appraise(program, {}, {.samples = 10}).estimate);
  program.continuous_factors[0].laws[0] = {kNormal, 100, 1};
  EXPECT_EQ(appraise(program, {}, {.samples = 10}).status, Status::kInfeasible);
}

}  // namespace
}  // namespace lshaped::stochastic
