#include <algorithm>

#include "tests/cli/program.h"

namespace lshaped::cli {
namespace {

using testing::HasSubstr;
using Scenarios = ProgramTest;

TEST_F(Scenarios, ASampledAnswerIsEstimatedAndCoversTheClosedForm) {
  const Json exact = run("solve transport.smps --json").json();
  ASSERT_EQ(exact.text("status"), "optimal");
  const std::string command = "solve transport.smps --json --samples 200 --scheme monte-carlo";
  const Outcome outcome = run(command);
  const Json json = outcome.json();
  EXPECT_EQ(outcome.exit_status, 0);
  EXPECT_EQ(json.text("status"), "estimated");
  EXPECT_EQ(json.text("lower_bound"), "null");
  EXPECT_LT(json.number("estimate/lower/mean") - json.number("estimate/lower/half_width"),
            exact.number("objective"));
  EXPECT_GT(json.number("estimate/upper/mean") + json.number("estimate/upper/half_width"),
            exact.number("objective"));
  EXPECT_EQ(run(command + " --threads 1").json().text("objective"), json.text("objective"));
  EXPECT_NE(run(command + " --seed 2").json().text("objective"), json.text("objective"));
  EXPECT_EQ(solve_to_optimum("transport.smps --method frank-wolfe", exact.number("objective"))
                .text("method"),
            "frank-wolfe");
}

TEST_F(Scenarios, AContinuousDistributionIsDescribedAndWrittenAsASample) {
  const Json info = run("info transport.smps --json").json();
  EXPECT_EQ(info.text("scenarios"), "null");
  EXPECT_EQ(info.number("continuous_factors"), 3);
  ASSERT_EQ(run("convert transport.smps --samples 7 --output seven.sto").exit_status, 0);
  EXPECT_EQ(run("info transport.cor transport.tim seven.sto --json").json().number("scenarios"), 7);
}

TEST_F(Scenarios, TheFarmersAnalysisMatchesTheTextbook) {
  const Json json = solve_to_optimum("farmer.smps --analyze", kFarmerCost);
  EXPECT_EQ(json.text("analysis"), "exact");
  EXPECT_NEAR(json.number("evpi"), 7015.56, 0.01);
  EXPECT_NEAR(json.number("vss"), 1150, 0.01);
}

TEST_F(Scenarios, ASampledAnalysisSaysSoAndCoversTheTextbook) {
  const Json json = run("solve farmer.smps --analyze --samples 100 --json").json();
  EXPECT_EQ(json.text("analysis"), "estimated");
  EXPECT_NEAR(json.number("mean_value"), -118600, 0.01);
  EXPECT_NEAR(json.number("evpi"), 7015.56, json.number("analysis_estimate/evpi/half_width"));
  EXPECT_NEAR(json.number("vss"), 1150, json.number("analysis_estimate/vss/half_width"));
}

TEST_F(Scenarios, AContinuousDistributionIsEvaluatedBySamplingUnasked) {
  const Json exact = run("solve transport.smps --json --solution plan.csv").json();
  const Outcome outcome = run("evaluate transport.smps --plan plan.csv --json");
  EXPECT_EQ(outcome.exit_status, 0);
  EXPECT_THAT(outcome.err, HasSubstr("estimating from 20 samples of 1000"));
  EXPECT_EQ(outcome.json().text("status"), "estimated");
  EXPECT_NEAR(outcome.json().number("objective"), exact.number("objective"), 0.1);
}

// An order of 100 earns 60, 105 or 150, with the probabilities 0.1, 0.2 and 0.7.
TEST_F(Scenarios, APlanIsEvaluatedDrawnAndWrittenOut) {
  write("plan.csv", "ORDER,100\n");
  const std::string command = "evaluate newsvendor.smps --plan plan.csv --json";
  const Json json = run(command + " --plot h.svg --write-recourse r.csv").json();
  EXPECT_EQ(json.text("status"), "feasible");
  EXPECT_NEAR(json.number("objective"), 132, 1e-9);
  EXPECT_NEAR(json.number("quantiles/25%"), 105, 1e-9);
  EXPECT_THAT(read("h.svg"), HasSubstr("probability"));
  EXPECT_THAT(read("r.csv"), HasSubstr("\"dual:DEMAND\"\n0,0.1,optimal,60,60,40,"));
  EXPECT_EQ(std::ranges::count(read("r.csv"), '\n'), 6);
  const Json sampled = run(command + " --samples 50 --scheme monte-carlo").json();
  EXPECT_EQ(sampled.text("status"), "estimated");
  EXPECT_NEAR(sampled.number("estimate/mean"), 132, 2 * sampled.number("estimate/half_width"));
  write("plan.csv", "ORDER,201\n");
  EXPECT_EQ(run(command).json().text("violated"), "row CART");
}

// The worst tenth is a demand of 60, for which it is best to order 60.
TEST_F(Scenarios, RiskChangesThePlan) {
  EXPECT_NEAR(solve_to_optimum("newsvendor.smps --cvar 0.9", 90).number("solution/ORDER"), 60,
              1e-6);
  solve_to_optimum("newsvendor.smps --cvar 0.9 --risk-weight 0", 132);
  const Json json = run("solve transport.smps --cvar 0.5 --samples 50 --json").json();
  EXPECT_EQ(json.text("status"), "estimated");
  EXPECT_GT(json.number("objective"),
            run("solve transport.smps --json").json().number("objective"));
}

TEST_F(Scenarios, AConflictNamesItsScenario) {
  edit("newsvendor.sto", "140", "-1");
  const Json json = run("solve newsvendor.smps --conflict --json").json();
  EXPECT_EQ(json.text("status"), "infeasible");
  EXPECT_EQ(json.text("conflict/0/row"), "DEMAND");
  EXPECT_EQ(json.number("conflict/0/scenario"), 4);
}

TEST_F(Scenarios, AFlagThatDoesNotApplyIsRefused) {
  expect_refusal("solve farmer.smps --seed 2", "--seed needs --samples");
  expect_refusal("solve farmer.smps --risk-weight 1", "needs --cvar");
  expect_refusal("solve farmer.smps --cvar 1", "below 1");
  expect_refusal("solve farmer.smps --cvar 0.5 --analyze", "does not go with --cvar");
  expect_refusal("solve farmer.smps --samples 9 --method tenders", "does not take samples");
  expect_refusal("solve workshop.mps --samples 9", "applies to SMPS");
  expect_refusal("solve transport.smps --write-recourse r.csv", "needs --samples");
  expect_refusal("evaluate transport.smps --plan p.csv --write-recourse r.csv", "needs --samples");
  expect_refusal("evaluate farmer.smps", "needs --plan");
  expect_refusal("evaluate farmer.smps --plan p.csv --gap 1", "does not apply to evaluate");
}

}  // namespace
}  // namespace lshaped::cli
