// Continuous distributions as they are read, and the samples that are drawn from them.

#include <sstream>

#include "stochastic/src/sampling/appraise.h"
#include "stochastic/src/sampling/uniforms.h"
#include "tests/stochastic/newsvendor.h"
#include "tests/support/smps_reading.h"

namespace lshaped::stochastic {
namespace {

using ::testing::DoubleNear;
using ::testing::ElementsAre;
using ::testing::Pointwise;
using ::testing::StartsWith;
using testing::two_stages;
using Kind = Location::Kind;
using enum Law::Kind;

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

}  // namespace
}  // namespace lshaped::stochastic
