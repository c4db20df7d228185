// Estimates for two stages.

#include <atomic>

#include "stochastic/src/sampling/appraise.h"
#include "tests/stochastic/newsvendor.h"
#include "tests/support/random_program.h"

namespace lshaped::stochastic {
namespace {

using ::testing::HasSubstr;
using Kind = Location::Kind;
using enum Law::Kind;

constexpr Scheme kSchemes[] = {Scheme::kMonteCarlo, Scheme::kLatinHypercube, Scheme::kAntithetic};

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
      const Estimate estimate = estimate_of(result);
      const double cost = cost_of_order(result.solution.at(0));
      optimum_covered += covers(result, kOptimum);
      plan_covered += covers(estimate.upper, cost);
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
  EXPECT_EQ(least.status, Status::kEstimated);
  EXPECT_EQ(least.lower_bound, -kInfinity);
  EXPECT_EQ(least.upper_bound, kInfinity);
  EXPECT_TRUE(covers(most, -kOptimum));
  EXPECT_DOUBLE_EQ(most.objective, -least.objective);
  EXPECT_DOUBLE_EQ(estimate_of(most).lower.mean, most.objective);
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
        .recourse_work.bases;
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

// Every sample has the same optimum, with a huge bound or without, for that bound is never met.
TEST(Estimate, AHugeBoundMayBeInSomeSamplesOnly) {
  Program program = newsvendor(kDemand);
  program.continuous_factors.clear();
  program.locations.push_back({Kind::kColumnUpper, -1, 1});
  Outcomes& outcomes = program.factors.emplace_back().outcomes;
  outcomes.add(0.97, {{{0, 100}, {1, 500}}});
  outcomes.add(0.03, {{{0, 100}, {1, 1e10}}});
  for (const Method method : {Method::kAuto, Method::kLShaped, Method::kFrankWolfe}) {
    const Appraisal result = appraise(program, {.method = method}, {.samples = 10});
    EXPECT_NEAR(result.objective, 100, 1e-4) << to_string(method);
    EXPECT_NE(result.recourse, Recourse::kAuto);
  }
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
  const Estimate estimate = estimate_of(result);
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

TEST(Estimate, ALimitKeepsWhatTheFinishedSamplesSay) {
  for (const int finished : {1, 2, 8}) {
    for (const double sign : {1.0, -1.0}) {
      std::atomic<bool> stop = false;
      Options options;
      options.gap = 1e-9;
      options.limits.interrupt = &stop;
      std::vector<double> optima;
      Sampling sampling{.samples = 50, .precision = 0};
      sampling.on_replication = [&](int replication, double objective) {
        optima.push_back(objective);
        stop = replication == finished;
      };
      const Program program = sign > 0 ? newsvendor(kDemand) : maximized(newsvendor(kDemand));
      const Appraisal result = appraise(program, options, sampling);
      EXPECT_EQ(result.status, Status::kLimit);
      EXPECT_EQ(result.objective, sign * kInfinity);
      EXPECT_EQ(result.solution.size(), 1);

      const Estimate estimate = result.estimate.value();
      const Interval known = sign > 0 ? estimate.lower : estimate.upper;
      EXPECT_EQ(estimate.replications, finished);
      EXPECT_EQ(estimate.fresh_scenarios, 0);
      EXPECT_EQ((sign > 0 ? estimate.upper : estimate.lower).mean, sign * kInfinity);
      double total = 0;
      for (const double optimum : optima) total += optimum;
      EXPECT_NEAR(known.mean, total / finished, 1e-5);
      if (finished == 1) {
        EXPECT_EQ(known.half_width, kInfinity);
      } else if (finished == 2) {
        EXPECT_NEAR(known.half_width, 12.7062 * std::abs(optima[0] - optima[1]) / 2, 1e-3);
      }
    }
  }
}

}  // namespace
}  // namespace lshaped::stochastic
