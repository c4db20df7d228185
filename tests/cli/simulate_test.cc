#include <cmath>
#include <filesystem>
#include <utility>

#include "tests/cli/graphs.h"

namespace lshaped::cli {
namespace {

using testing::HasSubstr;
using testing::Not;

class Simulate : public GraphTest {
 protected:
  static constexpr const char* kShop = "simulate shop.sof.json --policy p ";

  Simulate() { train("shop.sof.json --policy p", kShopCost); }

  Outcome follow(const std::string& paths, const std::string& command = kShop) {
    write("paths.csv", paths);
    return run(command + " --json --paths paths.csv");
  }

  // The number that ends the line of table.csv with this start.
  [[nodiscard]] double cell(const std::string& start) const {
    const std::string table = read("table.csv");
    const std::size_t at = table.find('\n' + start);
    return at == std::string::npos ? NAN : std::stod(table.substr(at + 1 + start.size()));
  }
};

TEST_F(Simulate, EstimatesThePolicysCost) {
  const Json json = run(kShop + std::string("--json --simulations 2000")).json();
  const double deviation = 30 * std::sqrt(0.25 * 0.75);
  EXPECT_EQ(json.text("status"), "estimated");
  EXPECT_NEAR(json.number("estimate/mean"), kShopCost, 4 * deviation / std::sqrt(2000));
  EXPECT_NEAR(json.number("estimate/half_width"), 1.96 * deviation / std::sqrt(2000), 0.06);
  EXPECT_NEAR(json.number("standard_deviation"), deviation, 1);
  EXPECT_NEAR(json.number("quantiles/50%"), 20, 1e-5);
  EXPECT_NEAR(json.number("quantiles/95%"), 50, 1e-5);
  EXPECT_NEAR(json.number("bound"), kShopCost, 1e-5);
  EXPECT_EQ(json.number("paths"), 2000);
  EXPECT_EQ(json.number("infeasible_paths"), 0);
}

TEST_F(Simulate, DependsOnTheSeedAndNotOnTheThreads) {
  const auto table = [&](const std::string& flags) {
    EXPECT_EQ(run(kShop + flags + " --simulations 99 --write-paths table.csv").exit_status, 0);
    return read("table.csv");
  };
  EXPECT_EQ(table("--threads 1"), table("--threads 3"));
  EXPECT_NE(table("--seed 1"), table("--seed 2"));
}

TEST_F(Simulate, FollowsPathsThatAreOutOfSampleInEachForm) {
  for (const char* paths : {
           "path,node,demand\na,buy,\na,sell,25\nb,buy\nb,sell,5\n",
           "path,node,demand\na,buy,\nb,buy,\na,sell,25\nb,sell,5\n",
           "path,node,demand\na,sell,25\nb,sell,5\n",
           "Demands\r\n\r\ndemand;Path;year\r\n25;a;1990\r\n;;\r\n5;b;1991",
           "path,name,value\na,demand,25\nb,demand,5\n",
           "path,node,name,value\na,buy,,\na,sell,demand,25\nb,sell,demand,5\n",
       }) {
    const Outcome outcome = follow(paths);
    ASSERT_EQ(outcome.exit_status, 0) << paths << outcome.err;
    EXPECT_NEAR(outcome.json().number("estimate/mean"), (35 + 20) / 2.0, 1e-5) << paths;
    EXPECT_NEAR(outcome.json().number("quantiles/max"), 35, 1e-5) << paths;
  }
  const Json json = run(kShop + std::string("--json --validation")).json();
  EXPECT_EQ(json.number("paths"), 2);
  EXPECT_NEAR(json.number("quantiles/max"), 35, 1e-5);
}

TEST_F(Simulate, FollowsPathsOfSmpsByItsRows) {
  write_days(2, 2);
  train("days --policy days.policy", 4 * kShopCost);
  const std::string command = "simulate days --policy days.policy";
  for (const char* paths : {"path,name,value\n1,NEEDB1,21\n1,NEEDA1,22\n1,NEEDA2,0\n1,NEEDB2,24\n",
                            "path,NEEDA1,NEEDB1,NEEDA2,NEEDB2\n1,22,21\n1,,,0,24\n"}) {
    EXPECT_NEAR(follow(paths, command).json().number("estimate/mean"), 80 + 3 * 7, 1e-5);
  }
  EXPECT_THAT(follow("path,name,value\n1,NEEDA1,1\n1,NEEDA2,1\n", command).err,
              HasSubstr("paths.csv:2: path '1' has no value of 'NEEDB1' at node 'DAY1'"));
  EXPECT_THAT(follow("path,NEEDA1,NEEDB1\n1,1,1\n", command).err,
              HasSubstr("paths.csv:2: path '1' stops at node 'DAY1'"));
}

TEST_F(Simulate, DiscountsAGivenPathOnACycle) {
  write_cycle();
  EXPECT_EQ(run("solve cycle.sof.json --policy c").exit_status, 0);
  const Outcome outcome = follow("path,demand\n1,25\n1,30\n", "simulate cycle.sof.json --policy c");
  EXPECT_EQ(outcome.err, "");
  EXPECT_NEAR(outcome.json().number("estimate/mean"), 35 + 0.5 * 50, 1e-5);
}

TEST_F(Simulate, NeedsTheNodeWhereAPathBranches) {
  EXPECT_EQ(run("solve reservoir.sof.json --policy r --iteration-limit 2").exit_status, 1);
  EXPECT_THAT(
      follow("path,inflow,demand\n1,5,5\n1,5,5\n", "simulate reservoir.sof.json --policy r").err,
      HasSubstr("paths.csv:3: path '1' can go on to several nodes"));
}

TEST_F(Simulate, NamesTheLineOfAFaultInThePaths) {
  for (const auto& [paths, message] : std::initializer_list<std::pair<const char*, const char*>>{
           {"year,demand\n1,5\n", ":1: found no header"},
           {"path,demand\n", "gives no paths"},
           {"path,demand,demand\n1,5,5\n", ":1: there are two columns 'demand'"},
           {"path,need\n1,5\n1,5\n", ":3: path '1' has no value of 'demand'"},
           {"path,demand\n1,5,5\n", ":2: found 3 cells"},
           {"path;demand\n1;5,5\n", ":2: '5,5' has a decimal"},
           {"path,demand\n1,inf\n", ":2: 'inf' is not a finite number"},
           {"path,demand\n1,\"5\n", ":2: a quote is not closed"},
           {"path,demand\n,5\n", ":2: the column `path` is empty"},
           {"path,demand\n1,5\n1,5\n", ":3: path '1' goes on after its last node"},
           {"path,node,demand\n1,sold,5\n", ":2: path '1' cannot go to node 'sold'"},
           {"path,node,demand\n1,buy,5\n", ":2: node 'buy' has no random variable 'demand'"},
           {"path,name,value\n1,need,5\n", ":2: node 'sell' has no random variable 'need'"},
       }) {
    write("paths.csv", paths);
    expect_refusal(kShop + std::string("--paths paths.csv"), message);
  }
}

TEST_F(Simulate, CountsThePathsOnWhichThePolicyFails) {
  const Outcome outcome =
      follow("path,demand\n1,25\n2,99\n", kShop + std::string("--write-paths table.csv"));
  EXPECT_EQ(outcome.exit_status, 0);
  EXPECT_THAT(outcome.err, HasSubstr("no feasible decision on 1 of 2 paths"));
  EXPECT_EQ(outcome.json().text("estimate/mean"), "null");
  EXPECT_NEAR(outcome.json().number("feasible_mean"), 35, 1e-5);
  EXPECT_THAT(read("table.csv"), HasSubstr("\"2\",2,\"sell\",infeasible,,\n"));
}

TEST_F(Simulate, WritesEachStagesDecisionsAndPrices) {
  follow("path,demand\n=dry,25\n", kShop + std::string("--write-paths table.csv"));
  EXPECT_THAT(read("table.csv"), testing::StartsWith("path,stage,node,kind,name,value\n"));
  const std::string buy = R"("'=dry",1,"buy",)";
  const std::string sell = R"("'=dry",2,"sell",)";
  EXPECT_NEAR(cell(buy + R"(state,"stock",)"), 20, 1e-5);
  EXPECT_NEAR(cell(buy + "future,,"), kShopCost - 20, 1e-5);
  EXPECT_NEAR(cell(sell + "objective,,"), 15, 1e-5);
  EXPECT_NEAR(cell(sell + R"(value,"lack",)"), 5, 1e-5);
  EXPECT_NEAR(cell(sell + R"(dual,"need",)"), 3, 1e-5);
  EXPECT_NEAR(cell(sell + R"(state_price,"held",)"), -3, 1e-5);
}

TEST_F(Simulate, StillReportsIfTheTableCannotBeWritten) {
  std::filesystem::create_symlink("/dev/full", path("full.csv"));
  const Outcome outcome = run(kShop + std::string("--json --write-paths full.csv"));
  EXPECT_EQ(outcome.exit_status, 2);
  EXPECT_THAT(outcome.err, HasSubstr("full.csv: cannot write"));
  EXPECT_EQ(outcome.json().number("paths"), 1000);
}

TEST_F(Simulate, DrawsAFanForEachStateAcrossTheStagesOfSmps) {
  write_days(4, 2);
  train("days --policy days.policy", 8 * kShopCost);
  EXPECT_EQ(run("simulate days --policy days.policy --simulations 50 --plot f.svg").exit_status, 0);
  for (const char* part : {">A0 … A3<", ">B0 … B3<", "objective<", "fill-opacity"})
    EXPECT_THAT(read("f.svg"), HasSubstr(part));
  for (const char* part : {"nan", "Only the first"})
    EXPECT_THAT(read("f.svg"), Not(HasSubstr(part)));
}

TEST_F(Simulate, SaysInTheFigureWhichStatesItLeavesOut) {
  write_days(1, 9);

  write("days.sto", "STOCH\nINDEP DISCRETE\n RHS NEEDA1 10 DAY1 1\nENDATA\n");
  train("days --policy days.policy", 10);
  EXPECT_EQ(run("simulate days --policy days.policy --simulations 5 --plot f.svg").exit_status, 0);
  EXPECT_THAT(read("f.svg"), HasSubstr("Only the first 8 of 9 states are shown"));
}

TEST_F(Simulate, StopsAtALimit) {
  const Outcome outcome = run(kShop + std::string("--json --time-limit 0"));
  EXPECT_EQ(outcome.exit_status, 1);
  EXPECT_EQ(outcome.json().text("status"), "limit");
}

TEST_F(Simulate, RefusesBadUsage) {
  expect_refusal("simulate shop.sof.json", "simulate needs --policy");
  expect_refusal("simulate shop.sof.json --policy absent", "absent");
  expect_refusal("simulate workshop.mps --policy p", "SMPS");
  expect_refusal("solve shop.sof.json --validation", "--validation does not apply to solve");
  for (const auto& [flags, message] : std::initializer_list<std::pair<const char*, const char*>>{
           {"--simulations 0", "must be at least 1"},
           {"--validation --paths x", "--paths does not go with --validation"},
           {"--validation --seed 2", "--seed does not go with paths that are given"},
           {"--samples 5", "--samples does not apply to simulate"},
           {"--write-paths nowhere/x", "nowhere/x: cannot write"}})
    expect_refusal(kShop + std::string(flags), message);
  EXPECT_EQ(run("solve farmer --policy f").exit_status, 0);
  expect_refusal("simulate farmer --policy f --validation", "no validation scenarios");
}

}  // namespace
}  // namespace lshaped::cli
