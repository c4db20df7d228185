#include "tests/cli/program.h"

namespace lshaped::cli {
namespace {

namespace fs = std::filesystem;
using testing::HasSubstr;
using Output = ProgramTest;
using Info = ProgramTest;
using Convert = ProgramTest;

TEST_F(Output, ToAJsonFileIsTheWholeResult) {
  const Outcome outcome = run("solve workshop.mps --json --solution plan.JSON");
  EXPECT_EQ(read("plan.JSON"), outcome.out);
}

TEST_F(Output, KeepsALinkAndThePermissionsOfWhatItReplaces) {
  write("old.csv", "old");
  fs::permissions(path("old.csv"), fs::perms::owner_all);
  fs::create_symlink("old.csv", path("link.csv"));
  EXPECT_EQ(run("solve workshop.mps --solution link.csv").exit_status, 0);
  EXPECT_TRUE(fs::is_symlink(path("link.csv")));
  EXPECT_EQ(fs::status(path("old.csv")).permissions(), fs::perms::owner_all);
  EXPECT_THAT(read("old.csv"), testing::StartsWith("name,value\n\"CHAIRS\","));
}

TEST_F(Output, ThatCannotBeWrittenIsNoticedBeforeSolving) {
  expect_refusal("solve farmer.smps --solution nowhere/plan.csv", "nowhere/plan.csv: cannot write");
  expect_refusal("solve farmer.smps --solution plan.xlsx", ".json or .csv");
  fs::create_directory(path("folder.csv"));
  expect_refusal("solve farmer.smps --solution folder.csv", "folder.csv: cannot write");
}

TEST_F(Output, ThatFailsInOnePlaceStillReachesTheOther) {
  const Outcome no_screen = run("solve workshop.mps --solution plan.json >/dev/full");
  EXPECT_EQ(no_screen.exit_status, 2);
  EXPECT_THAT(no_screen.err, HasSubstr("standard output: cannot write"));
  EXPECT_NEAR(Json(read("plan.json")).number("objective"), 650, 1e-9);

  fs::create_symlink("/dev/full", path("full.csv"));
  const Outcome no_file = run("solve workshop.mps --json --solution full.csv");
  EXPECT_EQ(no_file.exit_status, 2);
  EXPECT_THAT(no_file.err, HasSubstr("full.csv: cannot write"));
  EXPECT_NEAR(no_file.json().number("objective"), 650, 1e-9);
}

TEST_F(Output, ToAClosedPipeIsAnError) {
  const Outcome outcome = run("solve workshop.mps >&4", "mkfifo p; exec 3<>p 4>p 3<&-");
  EXPECT_EQ(outcome.exit_status, 2);
  EXPECT_THAT(outcome.err, HasSubstr("standard output: cannot write"));
}

TEST_F(Output, ThatIsCutShortLeavesTheOldFileAndNoOther) {
  write("out/farmer.mps", "old");
  const Outcome outcome = run("convert farmer.smps --output out/farmer.mps", "ulimit -f 1");
  EXPECT_EQ(outcome.exit_status, 2);
  EXPECT_THAT(outcome.err, HasSubstr("out/farmer.mps: cannot write"));
  EXPECT_EQ(read("out/farmer.mps"), "old");
  EXPECT_EQ(std::distance(fs::directory_iterator(path("out")), fs::directory_iterator()), 1);
}

TEST_F(Output, SaysWhenMemoryRunsOut) {
#ifdef __SANITIZE_ADDRESS__
  GTEST_SKIP() << "AddressSanitizer cannot run under a limit on address space";
#endif
  write("huge.mps", "");
  fs::resize_file(path("huge.mps"), 1 << 30);
  const Outcome outcome = run("solve huge.mps", "ulimit -v 200000");
  EXPECT_EQ(outcome.exit_status, 2);
  EXPECT_THAT(outcome.err, HasSubstr("out of memory"));
}

TEST_F(Info, CountsStagesScenariosAndWhatIsRandom) {
  const Json json = run("info farmer.smps --json").json();
  EXPECT_EQ(json.number("rows"), 4);
  EXPECT_EQ(json.number("columns"), 9);
  EXPECT_EQ(json.number("nonzeros"), 12);
  EXPECT_EQ(json.number("scenarios"), 3);
  EXPECT_EQ(json.text("stages/1/name"), "HARVEST");
  EXPECT_EQ(json.number("stages/1/columns"), 6);
  EXPECT_EQ(json.number("random/technology_entries"), 3);
  EXPECT_THAT(run("info fuel.smps").out, testing::ContainsRegex("scenarios +4\n"));
}

TEST_F(Info, DescribesAnIntegerProgram) {
  edit("workshop.mps", "ENDATA", "BOUNDS\n BV BND TABLES\nENDATA");
  const Json json = run("info workshop.mps --json").json();
  EXPECT_EQ(json.text("sense"), "maximize");
  EXPECT_EQ(json.number("integer_columns"), 1);
  EXPECT_EQ(json.text("stages"), "missing");
}

TEST_F(Convert, WritesAnExtensiveFormWithTheSameOptimum) {
  EXPECT_EQ(run("convert farmer.smps --output whole.mps").exit_status, 0);
  EXPECT_NEAR(solve_to_optimum("whole.mps", kFarmerCost).number("solution/CORN"), 80, 1e-6);
  EXPECT_EQ(run("convert farmer.smps").out, read("whole.mps"));
}

TEST_F(Convert, KeepsTheSenseOfAnLp) {
  EXPECT_EQ(run("convert workshop.mps --output workshop.mps").exit_status, 0);
  solve_to_optimum("workshop.mps", 650);
  expect_refusal("convert workshop.mps --output a.mps.gz", "plain MPS");
}

}  // namespace
}  // namespace lshaped::cli
