#include <sys/stat.h>

#include <csignal>
#include <fstream>

#include "tests/cli/program.h"

namespace lshaped::cli {
namespace {

using testing::ContainsRegex;
using testing::HasSubstr;
using Solve = ProgramTest;

TEST_F(Solve, FindsTheFarmersPlanByEveryMethod) {
  for (const std::string method : {"extensive", "lshaped"}) {
    const Json json = solve_to_optimum("farmer.smps --gap 1e-9 --method " + method, kFarmerCost);
    EXPECT_EQ(json.text("method"), method);
    EXPECT_NEAR(json.number("solution/WHEAT"), 170, 1e-3);
    EXPECT_NEAR(json.number("solution/CORN"), 80, 1e-3);
    EXPECT_NEAR(json.number("solution/BEETS"), 250, 1e-3);
    EXPECT_EQ(json.text("solution/BUY_W"), "missing");
    EXPECT_GT(json.number("pivots"), 0);
    EXPECT_GT(json.number("seconds"), 0);
  }
}

TEST_F(Solve, AcceptsAnyThreadsAndTolerances) {
  for (const std::string flags : {"--threads 1", "--threads 3 --optimality-tolerance 1e-9"}) {
    solve_to_optimum("farmer.smps --method lshaped " + flags, kFarmerCost);
  }
}

TEST_F(Solve, ReportsAMaximumInTheUsersSense) {
  EXPECT_NEAR(solve_to_optimum("newsvendor.smps", 132).number("solution/ORDER"), 100, 1e-3);
}

TEST_F(Solve, CutsOffPlansWithoutRecourse) {
  const Json json = solve_to_optimum("capacity.smps --method lshaped", 82.8);
  EXPECT_NEAR(json.number("solution/BASE"), 5, 1e-3);
  EXPECT_NEAR(json.number("solution/PEAK"), 4, 1e-3);
  EXPECT_GT(json.number("feasibility_cuts"), 0);
}

TEST_F(Solve, TakesTheExtensiveFormForThreeStages) {
  const Json json = solve_to_optimum("fuel.smps", 135);
  EXPECT_EQ(json.text("method"), "extensive");
  EXPECT_EQ(json.text("recourse"), "null");
  EXPECT_NEAR(json.number("solution/BUY_S"), 30, 1e-6);
}

// With average yields, Birge and Louveaux's farmer earns 118600.
TEST_F(Solve, DecomposesACoreWithoutAStochFile) {
  const Json json = solve_to_optimum("farmer.cor farmer.tim --method lshaped", -118600);
  EXPECT_EQ(json.text("method"), "lshaped");
}

TEST_F(Solve, GivesAnLpsDualsByName) {
  const Json json = solve_to_optimum("workshop.mps", 650);
  EXPECT_EQ(json.text("method"), "extensive");
  EXPECT_NEAR(json.number("solution/CHAIRS"), 10, 1e-9);
  EXPECT_NEAR(json.number("duals/BOARDS"), 12.5, 1e-9);
  EXPECT_NEAR(json.number("duals/HOURS"), 2.5, 1e-9);
  EXPECT_NEAR(json.number("reduced_costs/TABLES"), 0, 1e-9);
  EXPECT_NEAR(json.number("activities/HOURS"), 60, 1e-9);
}

TEST_F(Solve, MaximizesOnRequest) {
  edit("workshop.mps", "OBJSENSE\n    MAX\n", "");
  solve_to_optimum("workshop.mps", 0);
  solve_to_optimum("workshop.mps --maximize", 650);
}

TEST_F(Solve, CountsInfeasibleAndUnboundedAsAnswers) {
  edit("capacity.cor", "SITE                12", "SITE                 8");
  const Outcome infeasible = run("solve capacity.smps --json");
  EXPECT_EQ(infeasible.exit_status, 0);
  EXPECT_EQ(infeasible.json().text("status"), "infeasible");
  EXPECT_EQ(infeasible.json().text("objective"), "null");
  EXPECT_EQ(infeasible.json().text("solution"), "null");

  edit("workshop.mps", " L  ", " G  ");
  const Outcome unbounded = run("solve workshop.mps --json");
  EXPECT_EQ(unbounded.exit_status, 0);
  EXPECT_EQ(unbounded.json().text("status"), "unbounded");
  EXPECT_EQ(unbounded.json().text("upper_bound"), "null");
  EXPECT_GT(unbounded.json().number("ray/CHAIRS") + unbounded.json().number("ray/TABLES"), 0);
}

TEST_F(Solve, RelaxesIntegerColumnsOnlyOnRequest) {
  write("half.mps",
        "NAME\nROWS\n N COST\n G R\nCOLUMNS\n X COST 1 R 2\nRHS\n RHS R 3\n"
        "BOUNDS\n UI BND X 9\nENDATA\n");
  solve_to_optimum("half.mps", 2);
  solve_to_optimum("half.mps --relax", 1.5);
}

TEST_F(Solve, WarnsOfProbabilitiesAndRescalesThemOnRequest) {
  edit("farmer.sto", "0.3333333333", "0.33");
  edit("farmer.sto", "0.3333333334", "0.33");
  EXPECT_THAT(run("solve farmer.smps").err, HasSubstr("warning: farmer.sto:"));
  EXPECT_EQ(run("solve farmer.smps --quiet").err, "");
  solve_to_optimum("farmer.smps --rescale-probabilities", kFarmerCost);
}

// B has its parent's demand of 0, or the core's of 100: then 100 papers earn (150 − 75) / 2.
TEST_F(Solve, InheritsFromTheCoreOnRequest) {
  write("two.sto",
        "STOCH\nSCENARIOS\n SC A ROOT 0.5 MORNING\n RHS DEMAND 0\n SC B A 0.5 DAY\nENDATA\n");
  solve_to_optimum("newsvendor.cor newsvendor.tim two.sto", 0);
  solve_to_optimum("newsvendor.cor newsvendor.tim two.sto --inherit-from-core", 37.5);
}

TEST_F(Solve, StopsAtALimitWithValidBounds) {
  const Outcome outcome = run("solve farmer.smps --json --method lshaped --iteration-limit 1");
  EXPECT_EQ(outcome.exit_status, 1);
  const Json json = outcome.json();
  EXPECT_EQ(json.text("status"), "limit");
  EXPECT_EQ(json.number("iterations"), 1);
  EXPECT_GE(json.number("upper_bound"), kFarmerCost - 1e-3);

  EXPECT_EQ(run("solve farmer.smps --time-limit 0").exit_status, 1);
  EXPECT_EQ(run("solve workshop.mps --iteration-limit 0").exit_status, 1);
}

TEST_F(Solve, StillReportsAfterCtrlC) {
  ASSERT_EQ(mkfifo(path("slow.sto").c_str(), 0600), 0);
  const pid_t process = start("solve farmer.cor farmer.tim slow.sto --json");
  {
    std::ofstream pipe(path("slow.sto"));  // Returns once the program is reading.
    kill(process, SIGINT);
    pipe << read("farmer.sto");
  }
  const Outcome outcome = finish(process);
  EXPECT_EQ(outcome.exit_status, 1);
  EXPECT_EQ(outcome.json().text("status"), "limit");
}

TEST_F(Solve, StopsWhileAFileNeverEnds) {
  ASSERT_EQ(mkfifo(path("endless.mps").c_str(), S_IRUSR | S_IWUSR), 0);
  for (const std::string limit : {"", " --time-limit 0.01"}) {
    const pid_t process = start("solve endless.mps --json" + limit);
    const std::ofstream pipe(path("endless.mps"));  // Returns once the program is reading.
    if (limit.empty()) kill(process, SIGINT);
    const Outcome outcome = finish(process);
    EXPECT_EQ(outcome.exit_status, 1);
    EXPECT_EQ(outcome.json().text("status"), "limit");
    EXPECT_EQ(outcome.json().text("objective"), "null");
  }
}

TEST_F(Solve, ShowsAPersonTheResultAndThePlan) {
  const Outcome outcome = run("solve workshop.mps");
  EXPECT_THAT(outcome.out, ContainsRegex("status +optimal\nobjective +650\n"));
  EXPECT_THAT(outcome.out, HasSubstr("  CHAIRS  10\n  TABLES  15\n"));
}

TEST_F(Solve, ShortensALongPlanButNotItsJson) {
  std::string model = "NAME\nROWS\n N COST\nCOLUMNS\n";
  std::string bounds = "BOUNDS\n";
  for (int j = 0; j < 5000; ++j) {
    model += " X" + std::to_string(j) + " COST -1\n";
    bounds += " UP B X" + std::to_string(j) + " 2\n";
  }
  write("wide.mps", model + bounds + "ENDATA\n");
  EXPECT_THAT(run("solve wide.mps").out, HasSubstr("and 4980 more"));
  EXPECT_EQ(solve_to_optimum("wide.mps", -10000).number("solution/X4999"), 2);
}

}  // namespace
}  // namespace lshaped::cli
