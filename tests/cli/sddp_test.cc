#include <filesystem>

#include "tests/cli/graphs.h"

namespace lshaped::cli {
namespace {

using testing::HasSubstr;
using Graph = GraphTest;
using Sddp = GraphTest;
using PolicyFile = GraphTest;

constexpr int kManyDays = 15;  // 3¹⁵ scenarios are too many to list.

TEST_F(Graph, ThatIsSmallIsSolvedAsATreeWithAllItsFlags) {
  const Json json = solve_to_optimum("shop.sof.json --analyze", kShopCost);
  EXPECT_NE(json.text("method"), "sddp");
  EXPECT_NEAR(json.number("solution/bought"), 20, 1e-6);
  EXPECT_NEAR(json.number("wait_and_see"), 20, 1e-6);
  solve_to_optimum("shop.sof.json --cvar 0.75", 30);
  EXPECT_THAT(run("solve shop.sof.json --simulations 5").err, HasSubstr("not use --simulations"));
}

TEST_F(Graph, MayBeGzippedMaximizedAndRelaxed) {
  EXPECT_EQ(run("info shop.sof.json.gz", "gzip -k shop.sof.json").exit_status, 0);
  solve_to_optimum("shop.sof.json.gz --maximize", 100 + 3 * 50);
  edit("shop.sof.json", R"("Interval", "lower": 0, "upper": 100}})",
       R"("Interval", "lower": 0, "upper": 100}},
          {"function": {"type": "Variable", "name": "bought"}, "set": {"type": "Integer"}})");
  expect_refusal("solve shop.sof.json --method sddp", "column 'bought' of node 'buy' is integer");
  train("shop.sof.json --method sddp --relax", kShopCost);
}

TEST_F(Graph, WhoseFirstNodeIsRandomHasNoSolution) {
  edit("shop.sof.json", R"({"buy": 1})", R"({"sell": 1})");
  edit("shop.sof.json", R"({"node": "buy"}, )", "");
  EXPECT_EQ(solve_to_optimum("shop.sof.json", 3 * 20).text("solution"), "null");
  EXPECT_EQ(train("shop.sof.json --method sddp", 3 * 20).text("solution"), "null");
}

TEST_F(Graph, IsDescribedConvertedEvaluatedAndVerified) {
  const Json info = run("info shop.sof.json --json").json();
  EXPECT_EQ(info.number("nodes"), 2);
  EXPECT_EQ(info.number("states"), 1);
  EXPECT_EQ(info.number("most_outcomes"), 3);
  EXPECT_EQ(info.number("tree_nodes"), 4);
  EXPECT_EQ(info.text("cyclic"), "false");

  EXPECT_EQ(run("convert shop.sof.json --output shop.mps").exit_status, 0);
  solve_to_optimum("shop.mps", kShopCost);

  write("plan.csv", "had,0\nbought,10\n");
  EXPECT_NEAR(run("evaluate shop.sof.json --plan plan.csv --json").json().number("objective"),
              10 + 3 * 10, 1e-6);

  solve_to_optimum("shop.sof.json --solution result.json --certificate proof", kShopCost);
  EXPECT_EQ(run("verify shop.sof.json result.json --certificate proof").exit_status, 0);
}

TEST_F(Graph, WithACycleHasNoTree) {
  write_cycle();
  const Json info = run("info cycle.sof.json --json").json();
  EXPECT_EQ(info.text("cyclic"), "true");
  EXPECT_EQ(info.text("tree_nodes"), "null");
  for (const char* command : {"convert cycle.sof.json", "solve cycle.sof.json --method nested",
                              "evaluate cycle.sof.json --plan x", "verify cycle.sof.json x"})
    expect_refusal(command, "cycle.sof.json: ");
  const Json json = run("solve cycle.sof.json --json").json();
  EXPECT_EQ(json.text("method"), "sddp");
  EXPECT_LE(json.number("lower_bound"), 2 * kShopCost + 1e-6);
  EXPECT_GE(json.number("lower_bound"), 2 * kShopCost * 0.99);
}

TEST_F(Graph, RefusesTheFlagsOfOtherInputs) {
  for (const std::string flag : {"--ranging", "--rescale-probabilities"})
    expect_refusal("solve shop.sof.json " + flag, flag + " does not apply to a policy graph");
  expect_refusal("convert shop.sof.json --samples 5", "needs SMPS");
  expect_refusal("solve workshop.mps --policy p", "--policy applies to SMPS");
  expect_refusal("solve lift.json --nested-cvar 0.5", "does not apply to a control problem");
}

TEST_F(Sddp, IsChosenWhereTheStagesAreTooManyToList) {
  write_days(kManyDays);
  const Json json = train("days --seed 3 --simulations 200", kManyDays * kShopCost);
  EXPECT_EQ(json.text("status"), "estimated");
  EXPECT_NEAR(json.number("solution/A0"), 20, 1e-6);
  EXPECT_NEAR(json.number("estimate/upper/mean"), kManyDays * kShopCost,
              2 * json.number("estimate/upper/half_width"));
  EXPECT_EQ(train("days --simulations 0", kManyDays * kShopCost).text("estimate"), "null");
}

TEST_F(Sddp, IsNotChosenBesideAFlagOfSampling) {
  write_days(kManyDays);
  const Outcome outcome = run("solve days --json --replications 2");
  EXPECT_THAT(outcome.err, HasSubstr("too many to solve exactly; estimating from 2 samples"));
  EXPECT_NE(outcome.json().text("method"), "sddp");
  EXPECT_EQ(outcome.json().text("status"), "estimated");
}

TEST_F(Sddp, OptimisesANestedRiskMeasure) {
  train("shop.sof.json --nested-cvar 0.75", 30);
  // The highest demand then weighs 0.9 / 4 + 0.1, which is still below 1/3.
  write_days(3);
  train("days --nested-cvar 0.75 --risk-weight 0.1", 3 * (20 + 3 * 10 * 0.325));
}

TEST_F(Sddp, TakesTheFlagsOfCutsAndDrawsItsBound) {
  write_days(kManyDays);
  train("days --cuts multi --cut-removal none --threads 2 --gap 1e-4 --pricing devex --plot b.svg",
        kManyDays * kShopCost);
  EXPECT_THAT(read("b.svg"), HasSubstr("simulated mean"));
}

TEST_F(Sddp, RefusesWhatMakesNoSenseWithIt) {
  for (const std::string flag :
       {"--samples 9", "--replications 3", "--scheme antithetic", "--cvar 0.5", "--analyze",
        "--start x", "--recourse bunch", "--phase-one-weights x", "--conflict", "--certificate x",
        "--write-recourse x"}) {
    for (const char* command : {"solve farmer --method sddp ", "solve shop.sof.json --policy p "})
      expect_refusal(command + flag, flag.substr(0, flag.find(' ')) + ' ');
  }
  expect_refusal("solve farmer --nested-cvar 0.5 --cvar 0.5", "does not go with --cvar");
  expect_refusal("solve farmer --method level --policy p", "--policy needs --method sddp");
  expect_refusal("solve fuel --method sddp", "fuel: ");
  EXPECT_FALSE(std::filesystem::exists(path("p")));
}

TEST_F(PolicyFile, IsSavedAtALimitAndALaterRunGoesOnFromIt) {
  write_days(kManyDays);
  const Outcome first = run("solve days --json --policy p --iteration-limit 2");
  EXPECT_EQ(first.exit_status, 1);
  const Outcome second = run("solve days --json --policy p --iteration-limit 1");
  EXPECT_GE(second.json().number("lower_bound"), first.json().number("lower_bound"));
  train("days --policy p", kManyDays * kShopCost);
  EXPECT_NEAR(run("solve days --json --policy p --iteration-limit 1").json().number("lower_bound"),
              kManyDays * kShopCost, 1e-4);
}

TEST_F(PolicyFile, KeepsItsRiskMeasure) {
  train("shop.sof.json --policy p --nested-cvar 0.75", 30);
  train("shop.sof.json --policy p", 30);
  expect_refusal("solve shop.sof.json --policy p --nested-cvar 0.5",
                 "p: the policy was trained for nested CVaR at the level 0.75");
}

TEST_F(PolicyFile, ThatIsSomethingElseIsLeftAsItIs) {
  train("shop.sof.json --policy p", kShopCost);
  for (const std::string name : {"p", "farmer.cor"}) {
    const std::string before = read(name);
    expect_refusal("solve farmer --policy " + name, name + ":");
    EXPECT_EQ(read(name), before);
  }
}

TEST_F(PolicyFile, ThatCannotBeWrittenIsNoticedFirstOrLeavesTheResult) {
  expect_refusal("solve shop.sof.json --policy nowhere/p", "nowhere/p: cannot write");
  std::filesystem::create_symlink("/dev/full", path("full"));
  const Outcome outcome = run("solve shop.sof.json --json --policy full");
  EXPECT_EQ(outcome.exit_status, 2);
  EXPECT_THAT(outcome.err, HasSubstr("full: cannot write"));
  EXPECT_NEAR(outcome.json().number("lower_bound"), kShopCost, 1e-5);
}

}  // namespace
}  // namespace lshaped::cli
