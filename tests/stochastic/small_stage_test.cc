// Lists of scenarios with a small second stage: many lanes, which share small LPs and snapshots.

#include <gtest/gtest.h>

#include "lshaped/lp/variants.h"
#include "lshaped/stochastic/solve.h"
#include "tests/support/random_lp.h"
#include "tests/support/seeds.h"

namespace lshaped::stochastic {
namespace {

// Products earn a price and take time on machines, which can be bought beforehand. The hours that
// each machine has are random, and with `edits` so are some prices, needs and markets.
Program workshop(std::uint32_t seed, bool edits) {
  constexpr int kKinds = 4;
  constexpr int kMachines = 24;
  constexpr int kProducts = 50;
  constexpr int kScenarios = 400;
  using enum Location::Kind;
  testing::Dice dice(seed);
  Program program{.stage_names = {"buy", "make"}};
  lp::Model& core = program.core;
  for (int i = 0; i < kMachines; ++i) {
    core.add_row(-kInfinity, 100);
    program.row_stages.push_back(1);
    program.locations.push_back({kRhsShift, i});
  }
  for (int j = 0; j < kKinds + kProducts; ++j) {
    std::vector<lp::Entry> entries;
    for (int i = j % kKinds; j < kKinds && i < kMachines; i += kKinds) entries.push_back({i, -1});
    for (int i = 0; j >= kKinds && i < kMachines; ++i) {
      if (i == j % kMachines || dice.percent(20)) entries.push_back({i, dice.between(3, 40) / 7.0});
    }
    core.add_column(j < kKinds ? 6 : -dice.between(20, 60), 0, j < kKinds ? 500 : 30, entries);
    program.column_stages.push_back(j < kKinds ? 0 : 1);
  }
  for (int j = kKinds; edits && j < kKinds + 3; ++j) {
    program.locations.push_back({kCost, -1, j});
    program.locations.push_back({kColumnUpper, -1, j});
    program.locations.push_back({kCoefficient, j, j});
  }
  Outcomes& outcomes = program.factors.emplace_back().outcomes;
  for (int s = 0; s < kScenarios; ++s) {
    std::vector<lp::Entry> values;
    for (int k = 0; const Location& location : program.locations) {
      const double base = location.kind == kRhsShift ? 60 : program.core_value(location);
      values.push_back({k++, base * dice.between(20, 180) / 100});
    }
    outcomes.add(1.0 / kScenarios, values);
  }
  return program;
}

TEST(SmallStage, AgreesWithTheKernelAndGivesTheSameBitsOnAnyNumberOfThreads) {
  for (int seed = 0; seed < testing::seed_count(2); ++seed) {
    SCOPED_TRACE(seed);
    const Program program = workshop(seed, seed % 2 == 1);
    Options options;
    options.method = Method::kTrustRegion;
    options.gap = 1e-9;
    options.threads = 1;
    const Result alone = solve(program, options);
    ASSERT_EQ(alone.status, Status::kOptimal);
    EXPECT_GT(alone.lanes, 2);
    EXPECT_GT(alone.serial_share, 0);
    EXPECT_LT(alone.serial_share, 0.5);

    options.threads = 3;
    const Result together = solve(program, options);
    EXPECT_EQ(alone.objective, together.objective);
    EXPECT_EQ(alone.solution, together.solution);
    EXPECT_EQ(alone.pivots, together.pivots);
    EXPECT_EQ(alone.serial_share, together.serial_share);

    options.kernel = lp::with_variants({.pricing = "steepest-edge"});
    EXPECT_NEAR(solve(program, options).objective, alone.objective,
                2e-9 * std::abs(alone.objective));
  }
}

}  // namespace
}  // namespace lshaped::stochastic
