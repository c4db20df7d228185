// Second stages that are presolved and split, against the extensive form.

#include <gmock/gmock.h>

#include <filesystem>
#include <map>

#include "bench/support/disguised_program.h"
#include "tests/stochastic/large_program.h"
#include "tests/support/reference.h"
#include "tests/support/seeds.h"
#include "tests/support/temporary_file.h"
#include "tests/support/thread_cluster.h"

namespace lshaped::stochastic {
namespace {

using testing::large_program;
using testing::power_system;

constexpr std::array kMethods = {Method::kAuto, Method::kInterior, Method::kTrustRegion,
                                 Method::kLevel, Method::kLShaped};

TEST(LargeStage, EachMethodAgreesWithTheExtensiveForm) {
  std::map<Status, int> seen;
  int split = 0;
  int cut_off = 0;
  for (int seed = 0; seed < testing::seed_count(120); ++seed) {
    const Program program = large_program(seed);
    Options options;
    options.method = kMethods.at(seed % kMethods.size());
    options.cuts = seed % 7 == 0 ? 2 : 0;
    const Result result = solve(program, options);
    EXPECT_TRUE(Reference(program).agrees_with(result)) << "seed " << seed;
    ++seen[result.status];
    split += result.cut_groups > program.scenarios() ? 1 : 0;
    cut_off += result.status == Status::kOptimal && result.feasibility_cuts > 0 ? 1 : 0;
  }
  EXPECT_GT(seen[Status::kOptimal], 60);
  EXPECT_GT(seen[Status::kInfeasible], 2);
  EXPECT_GT(split, 30);
  EXPECT_GT(cut_off, 20);
}

TEST(LargeStage, AnotherWayOfWritingItHasTheSameOutcome) {
  for (int seed = 0; seed < testing::seed_count(40); ++seed) {
    const Program program = large_program(seed);
    const Reference reference(program);
    const bench::Style& style = bench::kStyles.at(seed % bench::kStyles.size());
    if (!style.keeps(reference.status())) continue;
    bench::Random random(seed);
    const Result result = solve(disguised(program, style, random));
    ASSERT_EQ(result.status, reference.status()) << style.name << ", seed " << seed;
    if (result.status != Status::kOptimal) continue;
    EXPECT_NEAR(result.objective, reference.optimum(),
                2e-6 * std::max(1.0, std::abs(reference.optimum())))
        << style.name << ", seed " << seed;
  }
}

TEST(LargeStage, EachSeasonOfEachScenarioHasItsOwnCuts) {
  const Program program = power_system(4, 24, 5);
  const Result result = solve(program);
  EXPECT_TRUE(Reference(program).agrees_with(result));
  EXPECT_EQ(result.method, Method::kInterior);
  EXPECT_EQ(result.cut_groups, 4 * 5);
  EXPECT_EQ(result.recourse_work.bases, 0);
}

TEST(LargeStage, TakesTensOfIterationsInAnyUnits) {
  const double optimum = Reference(power_system(1, 72, 4)).optimum();
  for (const double unit : {1e-3, 1.0, 37.0, 1e3}) {
    const Result result = solve(power_system(1, 72, 4, unit));
    EXPECT_NEAR(result.objective, optimum, 1e-6 * optimum) << unit;
    EXPECT_EQ(result.method, Method::kInterior);
    EXPECT_LT(result.iterations, 40) << unit;
  }
}

TEST(LargeStage, AThousandRowsAgreeWithTheExtensiveForm) {
  const Program program = power_system(1, 1000, 2);
  EXPECT_TRUE(Reference(program).agrees_with(solve(program)));
}

// No load may be shed, so a plan with too little capacity is infeasible.
Program firm_power_system(int scenarios) {
  Program program = power_system(1, 72, scenarios);
  for (int j = 3; j < program.core.columns(); j += 4) program.core.column_upper[j] = 0;
  return program;
}

TEST(LargeStage, AnInfeasiblePlanCostsFewSolves) {
  const Program program = firm_power_system(24);
  Options options;
  options.start = {0, 0, 0};
  EXPECT_TRUE(Reference(program).agrees_with(solve(program, options)));
  options.limits.iteration_limit = 1;
  const Result first = solve(program, options);
  EXPECT_EQ(first.feasibility_cuts, 1);
  EXPECT_EQ(first.recourse_work.solves, 1);
}

TEST(LargeStage, AnyNumberOfThreadsGivesTheSameBits) {
  for (int seed = 0; seed < 12; ++seed) {
    const Program program = seed == 0   ? power_system(3, 24, 6)
                            : seed == 1 ? firm_power_system(24)
                                        : large_program(seed);
    Options options;
    options.scenario_duals = true;
    options.threads = 1;
    const Result alone = solve(program, options);
    options.threads = 3;
    const Result together = solve(program, options);
    EXPECT_EQ(alone.solution, together.solution) << "seed " << seed;
    EXPECT_EQ(alone.reduced_costs, together.reduced_costs);
    EXPECT_EQ(alone.pivots, together.pivots);
  }
}

TEST(LargeStage, ResumesAfterEachFewIterationsOnAnyRanks) {
  const testing::ThreadCluster cluster(3);
  const testing::TemporaryFile file("");
  for (int seed = 0; seed < 12; ++seed) {
    const Program program = seed == 0 ? power_system(3, 24, 6) : large_program(seed);
    std::filesystem::remove(file.path());
    Options options;
    options.checkpoint = file.path();
    options.limits.iteration_limit = 3;
    Result result;
    for (int run = 0; result.status == Status::kLimit && run < 100; ++run) {
      options.cluster = run % 2 == 0 ? cluster.root() : nullptr;
      result = solve(program, options);
    }
    EXPECT_TRUE(Reference(program).agrees_with(result)) << "seed " << seed;
  }
}

TEST(LargeStage, APassReportsHowFarItHasCome) {
  std::vector<double> shares;
  Options options;
  options.threads = 1;
  options.limits.iteration_limit = 1;
  options.on_pass = [&](double share) { shares.push_back(share); };
  solve(power_system(1, 72, 4), options);
  EXPECT_THAT(shares, ::testing::ElementsAre(0.25, 0.5, 0.75, 1));
}

}  // namespace
}  // namespace lshaped::stochastic
