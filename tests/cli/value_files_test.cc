#include "tests/cli/program.h"

namespace lshaped::cli {
namespace {

using namespace std::string_literals;
using testing::HasSubstr;
using testing::Not;

class Start : public ProgramTest {
 protected:
  // One iteration evaluates just the start.
  Json first_trial(const std::string& file) {
    const Outcome outcome =
        run("solve farmer.smps --json --method lshaped --iteration-limit 1 --start " + file);
    EXPECT_LE(outcome.exit_status, 1) << outcome.err;
    return outcome.json();
  }

  void expect_bad(const std::string& file, const std::string& content, const std::string& message) {
    write(file, content);
    expect_refusal("solve farmer.smps --start " + file, file + message);
  }
};

// Birge and Louveaux: the plan for average yields earns 107240 on average.
TEST_F(Start, IsReadHoweverItWasSaved) {
  for (
      const std::string& content : {
          "name,value\nWHEAT,120\nCORN,80\nBEETS,300\n"s,
          "BEETS,3e2\rCORN, +80\r\"WHEAT\",\"120\""s,
          "\xEF\xBB\xBFsep=;\r\nMy plan;\r\nname;value;\r\nWHEAT;120;\r\n;;\r\nCORN;80\r\nBEETS;300\x1a"s,
          "WHEAT\t120\nCORN\t80\nBEETS\t300\n"s,
          ",crop,acres\n,WHEAT,120\n,CORN,80\n,BEETS,300\n"s,
          "Saved,2024-05-01\n,Value ,Name,note\n0,120,\" WHEAT \",dry\n1,80,CORN,\n2,300,BEETS\n"s,
          R"({"WHEAT": 120, "CORN": 80.0, "BEETS": 300})"s,
          R"({"objective": 1, "solution": {"WHEAT": 120, "CORN": 80, "BEETS": 300}, "x": {"A": 1}})"s,
      }) {
    write("start", content);
    EXPECT_NEAR(first_trial("start").number("objective"), -107240, 1e-2) << content;
  }
}

TEST_F(Start, TakesAnOmittedColumnAsZeroAndWarns) {
  write("start.csv", "WHEAT,100\n");
  EXPECT_EQ(first_trial("start.csv").number("solution/CORN"), 0);
  EXPECT_THAT(read(".err"), HasSubstr("omits 2 first-stage columns"));
}

TEST_F(Start, IsSaidToBeUnusedByAnUndecomposedSolve) {
  write("start.csv", "CHAIRS,1\n");
  solve_to_optimum("workshop.mps --start start.csv", 650);
  EXPECT_THAT(read(".err"), HasSubstr("does not use --start"));
}

TEST_F(Start, ThatIsBadIsRefusedByLine) {
  expect_bad("a.csv", "", ":1: the file gives no values");
  expect_bad("a.csv", "WHEAT,1\nBUY_W,2\n", ":2: 'BUY_W' is not a first-stage column");
  expect_bad("a.csv", "WHEAT,1\nWHEAT,2\n", ":2: 'WHEAT' was already given on line 1");
  expect_bad("a.csv", "WHEAT,1\nCORN,many\n", ":2: 'many' is not a finite number");
  expect_bad("a.csv", "WHEAT,many\nCORN,1\n", ":1: 'many' is not a finite number");
  expect_bad("a.csv", "WHEAT,\nCORN,1\n", ":1: expected a name and a number");
  expect_bad("a.csv", "WHEAT,1\nname,value\nCORN,1\n", ":2: 'value' is not a finite number");
  expect_bad("a.csv", "WHEAT,nan\nCORN,1\n", ":1: 'nan' is not a finite number");
  expect_bad("a.csv", "WHEAT;1,5\n", ":1: '1,5' has a decimal or grouping comma");
  expect_bad("a.csv", "WHEAT,1\nCORN,1,5\n", ":2: expected a name and a number");
  expect_bad("a.csv", "WHEAT,1\n\"COR", ":2: a quote is not closed");
  expect_bad("a.json", "{\n\"WHEAT\": 1,\n\"CORN\" 2}", ":3: not valid JSON");
  expect_bad("a.json", "{\n\"WHEAT\": \"1\"}", ":2: the value of 'WHEAT' is no number");
  expect_bad("a.json", "{\"WHEAT\": 1e999}", ":1: not valid JSON");
  expect_bad("a.json", "{\"solution\": null}", ":1: the solution is null");
  expect_bad("a.json", "[1, 2, 3]", ":1: expected a JSON object");
  expect_bad("a.json", "{\"a\":" + std::string(100'000, '['), ":1: nested more than");
}

TEST_F(Start, ReadsBackAnyNamesThatASolutionHolds) {
  for (const char* file : {"farmer.cor", "farmer.tim", "farmer.sto"}) {
    edit(file, "WHEAT", "=SUM(1,\"2\");\\");
    edit(file, "CORN", "'=SUM(1,\"2\");\\");
    edit(file, "BEETS",
         "R\xFC\x7F"
         "ben");  // Windows-1252, and a control character.
  }
  for (const std::string file : {"plan.json", "plan.csv"}) {
    const Outcome outcome = run("solve farmer.smps --method extensive --solution " + file);
    EXPECT_THAT(outcome.out, HasSubstr("Rü\\x7fben"));
    EXPECT_THAT(outcome.out, Not(HasSubstr("\x7F")));
    const Json json = first_trial(file);
    EXPECT_NEAR(json.number("solution/=SUM(1,\"2\");\\"), 170, 1e-6);
    EXPECT_NEAR(json.number("solution/'=SUM(1,\"2\");\\"), 80, 1e-6);
    EXPECT_NEAR(json.number("solution/Rü\x7F"
                            "ben"),
                250, 1e-6);
  }
  EXPECT_THAT(read("plan.csv"), testing::StartsWith("name,value\n\"'=SUM(1,\"\"2\"\");\\\","));
}

using Weights = ProgramTest;

TEST_F(Weights, LeaveTheOptimumAlone) {
  write("weights.csv", "row,weight\nLOAD,10\nCAP_PEAK,0.5\n");
  solve_to_optimum("capacity.smps --method lshaped --phase-one-weights weights.csv", 82.8);
}

TEST_F(Weights, MustBePositiveAndOfTheSecondStage) {
  write("weights.csv", "LOAD,0\n");
  expect_refusal("solve capacity.smps --phase-one-weights weights.csv", ":1: the weight of 'LOAD'");
  write("weights.csv", "LOAD,1\nSITE,2\n");
  expect_refusal("solve capacity.smps --phase-one-weights weights.csv",
                 ":2: 'SITE' is not a second-stage row");
}

}  // namespace
}  // namespace lshaped::cli
