#include "lshaped/stochastic/sampling.h"

#include <gmock/gmock.h>

#include <cmath>
#include <numbers>
#include <sstream>

#include "stochastic/src/continuous/law.h"
#include "stochastic/src/sampling/estimate.h"
#include "tests/support/random_program.h"
#include "tests/support/smps_reading.h"

namespace lshaped::stochastic {
namespace {

using ::testing::DoubleNear;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::Pointwise;
using ::testing::StartsWith;
using ::testing::ThrowsMessage;
using testing::two_stages;
using Kind = Location::Kind;
using enum Law::Kind;

constexpr Scheme kSchemes[] = {Scheme::kMonteCarlo, Scheme::kLatinHypercube, Scheme::kAntithetic};

ContinuousFactor variable(int location, Law law, double scale = 1) {
  ContinuousFactor factor{.locations = {location}, .laws = {law}, .constants = {0}};
  factor.loadings.add_column({{{0, scale}}});
  return factor;
}

// Order x at 1 each, with no limit. A unit short of the demand costs 4, and a unit over 0.5.
Program newsvendor(Law demand) {
  Program program{.stage_names = {"order", "sell"},
                  .row_stages = {1},
                  .column_stages = {0, 1, 1},
                  .locations = {{Kind::kRhsShift, 0}},
                  .continuous_factors = {variable(0, demand)}};
  program.core.add_row(0, 0);
  program.core.row_names = {"demand"};
  program.core.add_column(1, 0, kInfinity, {{{0, 1}}});
  program.core.add_column(4, 0, kInfinity, {{{0, 1}}});
  program.core.add_column(0.5, 0, kInfinity, {{{0, -1}}});
  return program;
}

// The order is the quantile at 2/3, so 120; the cost is 120 + 4 · 30²/180 + 0.5 · 60²/180.
constexpr Law kDemand{kUniform, 60, 150};
constexpr double kOptimum = 150;

Program maximized(Program program) {
  program.core.sense = lp::Sense::kMaximize;
  for (double& cost : program.core.cost) cost = -cost;
  return program;
}

Options by(Method method, Options options = {}) {
  options.method = method;
  return options;
}

Program transport() {
  return read_smps({"examples/transport.cor", "examples/transport.tim", "examples/transport.sto"});
}

std::vector<double> draws(const Program& sample, int location) {
  std::vector<double> values;
  for (const auto [index, value] : sample.factors.at(0).outcomes.values.entries) {
    if (index == location) values.push_back(value);
  }
  return values;
}

double covariance(const std::vector<double>& a, const std::vector<double>& b) {
  const double mean = interval_of(a).mean;
  double sum = 0;
  for (std::size_t k = 0; k < a.size(); ++k) sum += (a[k] - mean) * b[k];
  return sum / static_cast<double>(a.size());
}

void expect_optimum(const Appraisal& result, double optimum) {
  const double tolerance = 1.01e-6 * std::max(1.0, std::abs(optimum));
  ASSERT_EQ(result.status, Status::kOptimal);
  EXPECT_FALSE(result.estimate);
  EXPECT_NEAR(result.objective, optimum, tolerance);
  EXPECT_NEAR(result.lower_bound, optimum, tolerance);
  EXPECT_NEAR(result.upper_bound, optimum, tolerance);
}

bool covers(const Appraisal& result, double optimum) {
  const Estimate estimate = result.estimate.value_or(Estimate{.lower = {kInfinity, 0}});
  return estimate.lower.mean - estimate.lower.half_width <= optimum &&
         optimum <= estimate.upper.mean + estimate.upper.half_width;
}

template <typename Action>
void expect_error(const Action& action, const char* words) {
  EXPECT_THAT(std::function<void()>(action), ThrowsMessage<Error>(HasSubstr(words)));
}

TEST(ContinuousSmps, EachLawHasItsMeanAndVariance) {
  const double e = std::exp(0.04);
  const std::tuple<std::string, double, double> cases[] = {
      {"UNIFORM\n Y COST 2 LATER 8", 5, 3},
      {"NORMAL\n Y COST 7 9", 7, 9},
      {"GAMMA\n Y COST 2 LATER 3", 6, 12},
      {"BETA\n Y COST 2 LATER 3", 0.4, 0.04},
      {"LOGNORM\n Y COST 0 LATER 0.04", std::sqrt(e), e * (e - 1)},
      {"NORMAL ADD\n Y COST 1 9", 5, 9},
      {"NORMAL MULTIPLY\n Y COST 1 9", 4, 144},
      {"NORMAL\n B NEED 7 9", 7 - 5, 9},
      {"NORMAL MULTIPLY\n B NEED 2 1", 10 - 5, 25},
      {"UNIFORM\n B COST 2 8", -5, 3},
      {"UNIFORM\n UP BND Y 2 LATER 8", 5, 3}};
  for (const auto& [section, mean, variance] : cases) {
    const testing::SmpsReading reading = two_stages("INDEP " + section + "\n");
    ASSERT_EQ(reading.error, "") << section;
    const std::vector<double> values = draws(draw_sample(reading.program, {.samples = 4000}), 0);
    EXPECT_NEAR(interval_of(values).mean, mean, 1e-3 * std::sqrt(variance)) << section;
    EXPECT_NEAR(covariance(values, values), variance, 1e-2 * variance) << section;
  }
}

constexpr std::string_view kLinearBlock = R"(BLOCKS LINTR
 BL PAIR LATER
  B NEED
  Y COST 10
 RV U NORMAL 1 LATER 4
  B NEED 3
  Y COST -1
 RV V UNIFORM 0 LATER 6
  Y COST 2
 RV ONE CONSTANT
  B NEED 20
)";

TEST(ContinuousSmps, ALinearBlockIsAConstantPlusLoadedVariables) {
  const Program program = two_stages(kLinearBlock).program;
  ASSERT_EQ(program.continuous_factors.size(), 1);
  const ContinuousFactor& factor = program.continuous_factors[0];
  EXPECT_THAT(factor.constants, ElementsAre(20 - 5, 10));
  EXPECT_THAT(factor.loadings.starts, ElementsAre(0, 2, 3));
  EXPECT_EQ(factor.loadings.entries, (std::vector<lp::Entry>{{0, 3}, {1, -1}, {1, 2}}));
  const Program sample = draw_sample(program, {.samples = 4000});
  EXPECT_NEAR(covariance(draws(sample, 0), draws(sample, 1)), -12, 1.5);
}

TEST(ContinuousSmps, BadRecordsAreRefusedWithTheirLine) {
  const std::pair<const char*, const char*> cases[] = {
      {"INDEP NORMAL\n Y COST 1 -1\n", "stoch:3: the distribution has a negative variance"},
      {"INDEP UNIFORM\n Y COST 2 1\n", "stoch:3: the distribution has a lower end above"},
      {"INDEP GAMMA\n Y COST 0 1\n", "stoch:3: the distribution has a parameter that is not pos"},
      {"INDEP NORMAL\n X COST 1 1\n", "stoch:3: the cost of column 'X' belongs to the first"},
      {"INDEP NORMAL\n SPAN BAND 1 1\n", "stoch:3: a range cannot"},
      {"INDEP NORMAL\n Y COST 1 1\n Y COST 1 1\n", "stoch:4: the cost of column 'Y' is already"},
      {"BLOCKS LINTR\n RV U NORMAL 0 1\n", "stoch:3: a value comes before the first BL"},
      {"BLOCKS LINTR\n BL A\n B NEED\n RV U CAUCHY 0 1\n", "stoch:5: unknown distribution"},
      {"BLOCKS LINTR\n BL A\n B NEED\n RV U NORMAL 0 1\n Y COST 1\n",
       "stoch:6: the cost of column 'Y' is not among"}};
  for (const auto& [sections, error] : cases)
    EXPECT_THAT(two_stages(sections).error, StartsWith(error));
}

TEST(ContinuousSmps, WhatListsScenariosRefusesAContinuousDistribution) {
  const Program program = newsvendor(kDemand);
  EXPECT_EQ(program.scenarios(), kInfinity);
  expect_error([&] { solve(program); }, "row 'demand' has a continuous distribution");
  expect_error([] { solve(draw_sample(transport(), {}), by(Method::kFrankWolfe)); }, "appraise()");
  expect_error([&] { extensive_form(program); }, "row 'demand' has a continuous distribution");
}

TEST(ContinuousSmps, AWrittenSampleReadsBackTheSame) {
  const Program program =
      two_stages(std::string(kLinearBlock) +
                 "INDEP UNIFORM\n X NEED 1 2\n UP BND Y 3 4\n B COST 1 2\n B BAND 7 9\n"
                 "INDEP DISCRETE\n SPAN BAND 1 0.5\n SPAN BAND 3 0.5\n"
                 " SPAN LINK -1 0.5\n SPAN LINK 2 0.5\n")
          .program;
  const Program sample = draw_sample(program, {.samples = 6});
  const testing::TemporaryFile core(testing::kTwoStageCore);
  std::ostringstream text;
  write_stoch(sample, core.path(), text);
  const testing::SmpsReading back(testing::kTwoStageCore, testing::kTwoStageTime, text.str());
  const lp::Model form = extensive_form(sample);
  ASSERT_EQ(back.error, "");
  EXPECT_EQ(back.form.matrix, form.matrix);
  EXPECT_EQ(back.form.cost, form.cost);
  EXPECT_EQ(back.form.column_upper, form.column_upper);
  EXPECT_DOUBLE_EQ(back.form.constant, form.constant);
  EXPECT_THAT(back.form.row_lower, Pointwise(::testing::DoubleEq(), form.row_lower));
  EXPECT_THAT(back.form.row_upper, Pointwise(::testing::DoubleEq(), form.row_upper));
  expect_error([&] { write_stoch(sample, "examples/farmer.cor", text); }, "other numbers");
}

TEST(Sample, TheStreamIsThePublishedSplitMix64) {
  Stream stream(1234567);
  EXPECT_EQ(stream.next(), 6457827717110365317U);
  EXPECT_EQ(stream.next(), 3203168211198807973U);
}

// The values are those of the same recipe in Python, with its own normal quantiles.
TEST(Sample, ASeedFixesTheDrawsToTheBit) {
  const Sampling sampling{.samples = 2, .seed = 7, .scheme = Scheme::kMonteCarlo};
  EXPECT_THAT(draws(draw_sample(newsvendor({kUniform, 0, 1}), sampling), 0),
              ElementsAre(0.35920813071291524, 0.2162087773149285));
  EXPECT_THAT(draws(draw_sample(newsvendor({kNormal, 0, 1}), sampling), 0),
              ElementsAre(-0.3605762297520414, -0.7850614259950817));
}

TEST(Sample, EachSchemeHasItsPattern) {
  const Program program = newsvendor({kUniform, 0, 50});
  std::vector<double> values = draws(draw_sample(program, {.samples = 50}), 0);
  EXPECT_FALSE(std::ranges::is_sorted(values));
  std::ranges::sort(values);
  for (int k = 0; k < 50; ++k) EXPECT_EQ(std::floor(values[k]), k);
  values = draws(draw_sample(program, {.samples = 51, .scheme = Scheme::kAntithetic}), 0);
  for (int k = 0; k < 50; k += 2) EXPECT_DOUBLE_EQ(values[k] + values[k + 1], 50);
  EXPECT_NE(draws(draw_sample(program, {.seed = 1}), 0),
            draws(draw_sample(program, {.seed = 2}), 0));
}

TEST(Sample, DiscreteOutcomesComeAtTheirRates) {
  const Program program =
      two_stages("INDEP DISCRETE\n Y COST 1 0\n Y COST 2 0.25\n Y COST 3 0.75\n Y COST 4 0\n")
          .program;
  const std::vector<double> values = draws(draw_sample(program, {.samples = 100}), 0);
  EXPECT_EQ(std::ranges::count(values, 2), 25);
  EXPECT_EQ(std::ranges::count(values, 3), 75);
}

TEST(Sample, AMultivariateNormalHasItsCovarianceEvenIfSingular) {
  Program program = newsvendor(kDemand);
  program.locations.insert(program.locations.end(), {{Kind::kCost, -1, 1}, {Kind::kCost, -1, 2}});
  const std::vector<double> matrix = {4, 1, 5, 1, 9, 10, 5, 10, 15};  // Of a, b and a + b.
  program.continuous_factors = {multivariate_normal({0, 1, 2}, {1, 2, 3}, matrix)};
  const Program sample = draw_sample(program, {.samples = 10'000});
  std::vector<double> product(9);
  const lp::SparseMatrix& loadings = program.continuous_factors[0].loadings;
  for (int k = 0; k < loadings.columns(); ++k) {
    for (const auto [i, left] : loadings.column(k)) {
      for (const auto [j, right] : loadings.column(k)) product[3 * i + j] += left * right;
    }
  }
  EXPECT_THAT(product, Pointwise(DoubleNear(1e-12), matrix));
  EXPECT_NEAR(covariance(draws(sample, 0), draws(sample, 2)), 5, 0.37);  // 4 standard errors.
  EXPECT_NEAR(draws(sample, 0)[0] + draws(sample, 1)[0], draws(sample, 2)[0], 1e-12);
  expect_error([] { multivariate_normal({0, 1}, {0, 0}, {{1, 2, 2, 1}}); }, "semidefinite");
  expect_error([] { multivariate_normal({0, 1}, {0, 0}, {{1, 0, 0.5, 1}}); }, "symmetric");
}

TEST(Estimate, AnIntervalUsesStudentsQuantile) {
  EXPECT_NEAR(interval_of({{1, 3}}).half_width, 12.7062, 1e-4);
  EXPECT_NEAR(interval_of({{1, 1, 1, 1, 3, 3, 3, 3}}).half_width, 2.3646 / std::sqrt(7), 1e-4);
}

TEST(Estimate, IntervalsCoverAKnownOptimumAtTheirRate) {
  constexpr int kSeeds = 200;
  const Program program = newsvendor(kDemand);
  for (const Scheme scheme : kSchemes) {
    int optimum_covered = 0;
    int plan_covered = 0;
    int gap_covered = 0;
    for (std::uint64_t seed = 0; seed < kSeeds; ++seed) {
      const Appraisal result = appraise(
          program, {},
          {.samples = 20, .replications = 5, .batches = 10, .seed = seed, .scheme = scheme});
      const Estimate estimate = result.estimate.value_or(Estimate{});
      const double x = result.solution.at(0);
      const double cost = x + (4 * (150 - x) * (150 - x) + 0.5 * (x - 60) * (x - 60)) / 180;
      optimum_covered += covers(result, kOptimum);
      plan_covered += std::abs(estimate.upper.mean - cost) <= estimate.upper.half_width;
      gap_covered += cost - kOptimum <= estimate.gap.mean + estimate.gap.half_width;
    }
    SCOPED_TRACE(to_string(scheme));
    // These two are conservative. The plan's own interval is exact, so its count has the
    // standard deviation 3.
    EXPECT_GE(optimum_covered, 0.95 * kSeeds);
    EXPECT_GE(gap_covered, 0.95 * kSeeds);
    EXPECT_NEAR(plan_covered, 0.95 * kSeeds, 9);
  }
}

TEST(Estimate, ItIsNeverOptimalAndKeepsTheSense) {
  const Appraisal least = appraise(newsvendor(kDemand), {}, {.samples = 100});
  const Appraisal most = appraise(maximized(newsvendor(kDemand)), {}, {.samples = 100});
  EXPECT_EQ(least.status, Status::kLimit);
  EXPECT_EQ(least.lower_bound, -kInfinity);
  EXPECT_EQ(least.upper_bound, kInfinity);
  EXPECT_TRUE(covers(most, -kOptimum));
  EXPECT_DOUBLE_EQ(most.objective, -least.objective);
  EXPECT_DOUBLE_EQ(most.estimate.value_or(Estimate{}).lower.mean, most.objective);
}

TEST(Estimate, ThreadsChangeNothing) {
  Options options;
  const auto run = [&](int threads) {
    options.threads = threads;
    const Appraisal result = appraise(transport(), options, {.samples = 3000, .replications = 3});
    return std::tuple(result.solution, result.objective, result.pivots);
  };
  EXPECT_EQ(run(1), run(2));
}

TEST(Estimate, LaterSamplesReuseTheStoredBases) {
  const auto bases = [](int replications) {
    Options options;
    options.recourse = Recourse::kBunch;
    return appraise(newsvendor(kDemand), options, {.samples = 100, .replications = replications})
        .counts.bases;
  };
  EXPECT_GT(bases(2), 0);
  EXPECT_EQ(bases(10), bases(2));
}

// The extensive form shares nothing between samples.
TEST(Estimate, EachSamplesOptimumIsThatOfItsExtensiveForm) {
  int compared = 0;
  for (int seed = 0; seed < 150; ++seed) {
    testing::Dice dice(seed);
    const Program program = testing::ProgramMaker(dice, {}).make();
    Options options;
    options.method = Method::kExtensive;
    if (solve(program, options).status != Status::kOptimal) continue;
    std::vector<double> optima;
    Sampling sampling{.samples = 12, .replications = 4, .batches = 2, .precision = 0};
    sampling.on_replication = [&](int, double objective) { optima.push_back(objective); };
    try {
      appraise(program, options, sampling);
    } catch (const Error& error) {
      EXPECT_THAT(error.what(), HasSubstr("is unbounded"));
      continue;
    }
    options.method = Method::kAuto;
    options.recourse = static_cast<Recourse>(seed % 7);
    appraise(program, options, sampling);
    ASSERT_EQ(optima.size(), 8) << seed;
    for (int r = 0; r < 4; ++r)
      EXPECT_NEAR(optima[4 + r], optima[r], 2e-6 * (1 + std::abs(optima[r]))) << seed;
    ++compared;
  }
  EXPECT_GT(compared, 30);
}

TEST(Estimate, AUsersSamplerIsSampledUnaskedWithAWarning) {
  Program program = newsvendor({kUniform, 0, 1});
  program.continuous_factors[0].sampler = [](auto u, auto values) { values[0] = 150 - 90 * u[0]; };
  Options options;
  std::string warning;
  options.warn = [&](const std::string& text) { warning = text; };
  EXPECT_NEAR(appraise(program, options).objective, kOptimum, 0.01);
  EXPECT_THAT(warning, HasSubstr("estimating from 8 samples of 1000"));
  program.continuous_factors[0].sampler = [](auto, auto) {};
  expect_error([&] { appraise(program); }, "row 'demand' is not finite");
}

TEST(Estimate, AHugeProgramIsSampledUnasked) {
  Program program = newsvendor(kDemand);
  program.continuous_factors.clear();
  program.locations.insert(program.locations.end(), {{Kind::kCost, -1, 1}, {Kind::kConstant}});
  const double means[] = {100, 4, 0};
  for (int location = 0; location < 3; ++location) {
    Outcomes& outcomes = program.factors.emplace_back().outcomes;
    for (int k = -150; k <= 150; ++k)
      outcomes.add(1.0 / 301, {{{location, means[location] + k * 1e-5}}});
  }
  const Appraisal result = appraise(program);
  EXPECT_TRUE(result.estimate);
  EXPECT_NEAR(result.objective, 100, 0.01);
}

TEST(Estimate, FreshScenariosWithoutRecourseAreCounted) {
  Program program = newsvendor(kDemand);
  program.core.column_upper[1] = 0;  // No shortage, so a plan covers its own sample's demands only.
  const Appraisal result =
      appraise(program, {}, {.samples = 10, .replications = 2, .batches = 2000});
  const Estimate estimate = result.estimate.value_or(Estimate{});
  const double x = result.solution.at(0);
  const double expected = 20'000 * (150 - x) / 90;
  EXPECT_NEAR(estimate.infeasible_scenarios, expected, 4 * std::sqrt(expected));
  EXPECT_EQ(result.objective, kInfinity);
  EXPECT_NEAR(estimate.feasible_mean, x + 0.5 * (x - 60) / 2, 0.1);

  program.core.column_upper[0] = 100;
  EXPECT_EQ(appraise(program, {}, {.samples = 10}).status, Status::kInfeasible);
}

TEST(Estimate, LimitsAndBadRequestsGiveNoEstimate) {
  Options options;
  options.limits.time_limit = 0;
  const Appraisal result = appraise(transport(), options, {.samples = 50});
  EXPECT_EQ(result.status, Status::kLimit);
  EXPECT_FALSE(result.estimate);
  expect_error([] { appraise(transport(), {}, {.replications = 1}); }, "at least 2 replications");
  expect_error([] { appraise(newsvendor({kBeta, 0, 1})); }, "continuous factor 0 has a parameter");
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
    Options extensive;
    extensive.method = Method::kExtensive;
    const Result expected = solve(program, extensive);
    // A variable without variance makes the program continuous, and changes nothing.
    program.continuous_factors = {
        variable(static_cast<int>(program.locations.size()), {kNormal, program.core.constant, 0})};
    program.locations.push_back({Kind::kConstant});
    for (const Method method : {Method::kAuto, Method::kFrankWolfe}) {
      Appraisal result;
      try {
        result = appraise(program, by(method));
      } catch (const Error&) {  // Recourse itself is unbounded, so it was sampled.
        EXPECT_NE(expected.status, Status::kOptimal);
        continue;
      }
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

TEST(SimpleRecourse, AProfitableSurplusIsUnbounded) {
  Program program = newsvendor({kNormal, 100, 400});
  program.core.cost[2] = -2;
  EXPECT_EQ(appraise(program).status, Status::kUnbounded);
  EXPECT_EQ(appraise(program, by(Method::kFrankWolfe)).status, Status::kUnbounded);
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
