#include <gmock/gmock.h>

#include <atomic>
#include <stdexcept>

#include "lshaped/lp/factorization.h"
#include "lshaped/stochastic/sampling.h"
#include "lshaped/stochastic/smps.h"
#include "tests/support/random_program.h"
#include "tests/support/reference.h"
#include "tests/support/thread_cluster.h"

namespace lshaped::stochastic {
namespace {

using testing::Dice;
using ::testing::HasSubstr;
using testing::random_program;
using testing::ThreadCluster;
using ::testing::ThrowsMessage;

Program farmer() {
  return read_smps({"examples/farmer.cor", "examples/farmer.tim", "examples/farmer.sto"});
}

Options on(const ThreadCluster& cluster) {
  Options options;
  options.method = Method::kTrustRegion;
  options.cluster = cluster.root();
  return options;
}

TEST(Cluster, AgreesWithTheExtensiveForm) {
  for (const int ranks : {1, 2, 5}) {
    const ThreadCluster cluster(ranks);
    for (int seed = 0; seed < 100; ++seed) {
      Dice dice(100 * ranks + seed);
      const Program program = random_program(dice);
      Options options = on(cluster);
      options.cuts = seed % 4;
      options.recourse = static_cast<Recourse>(seed % 7);
      EXPECT_TRUE(Reference(program).agrees_with(solve(program, options))) << ranks << ' ' << seed;
    }
  }
}

TEST(Cluster, ChangesNoDigitWhereLanesArePlenty) {
  Program program = farmer();
  const std::vector<Factor> few = std::exchange(program.factors, {});
  Dice dice(1);
  for (const auto [location, yield] : few.front().outcomes.values.column(1)) {
    Outcomes& outcomes = program.factors.emplace_back().outcomes;
    for (int k = 0; k < 40; ++k)
      outcomes.add(1.0 / 40,
                   std::vector<lp::Entry>{{location, yield * dice.between(70, 130) / 100}});
  }
  const ThreadCluster cluster(2);
  Options options = on(cluster);
  options.start = {100, 100, 100};  // Or it would start from samples, which have few lanes.
  const Result spread = solve(program, options);
  options.cluster = nullptr;
  const Result alone = solve(program, options);
  EXPECT_EQ(spread.status, Status::kOptimal);
  EXPECT_EQ(spread.solution, alone.solution);
  EXPECT_EQ(spread.lower_bound, alone.lower_bound);
  EXPECT_EQ(spread.pivots, alone.pivots);
}

TEST(Cluster, SolvesTheSameSamplesAsOneProcess) {
  const Program program =
      read_smps({"examples/transport.cor", "examples/transport.tim", "examples/transport.sto"});
  const auto objectives = [&](const Options& options) {
    std::vector<double> heard;
    Sampling sampling{.samples = 30, .replications = 6, .batches = 2, .precision = 0};
    sampling.on_replication = [&](int, double objective) { heard.push_back(objective); };
    EXPECT_TRUE(appraise(program, options, sampling).estimate);
    return heard;
  };
  const std::vector<double> alone = objectives({});
  const auto near =
      ::testing::Pointwise(::testing::DoubleNear(2e-6 * std::abs(alone.front())), alone);
  for (const int ranks : {2, 3, 12}) {
    const ThreadCluster cluster(ranks);
    Options options = on(cluster);
    EXPECT_THAT(objectives(options), near) << ranks;
    options.method = Method::kExtensive;
    EXPECT_THAT(objectives(options), near) << ranks;
  }
}

TEST(Cluster, NamesARankThatThrowsAndStaysInStep) {
  std::atomic<bool> fails = true;
  Options serving;
  serving.kernel.factorization = [&]() -> std::unique_ptr<lp::Factorization> {
    if (fails) throw std::runtime_error("no luck");
    return nullptr;
  };
  const ThreadCluster cluster(2, serving);
  EXPECT_THAT([&] { solve(farmer(), on(cluster)); },
              ThrowsMessage<Error>(HasSubstr("rank 1 failed: no luck")));
  fails = false;
  EXPECT_NEAR(solve(farmer(), on(cluster)).objective, -108390, 0.1);
}

TEST(Cluster, StopsWhenAnyRankIsInterrupted) {
  const std::atomic<bool> raised = true;
  Options serving;
  serving.limits.interrupt = &raised;
  const ThreadCluster cluster(2, serving);
  EXPECT_EQ(solve(farmer(), on(cluster)).status, Status::kLimit);
}

TEST(Cluster, SaysWhenOnlyOneRankWorks) {
  const ThreadCluster cluster(2);
  Options options = on(cluster);
  options.method = Method::kExtensive;
  std::string heard;
  options.warn = [&](const std::string& warning) { heard = warning; };
  EXPECT_NEAR(solve(farmer(), options).objective, -108390, 0.1);
  EXPECT_EQ(heard, "the method extensive runs on rank 0 alone");
}

}  // namespace
}  // namespace lshaped::stochastic
