#include "tests/cli/program.h"

namespace lshaped::cli {
namespace {

using testing::ContainsRegex;
using testing::HasSubstr;

// 25 tables need 50 of the 40 boards, unless a negative number of chairs gives some back.
class Conflict : public ProgramTest {
 protected:
  Conflict() {
    copy("workshop.mps", "short.mps");
    edit("short.mps", "ENDATA", "BOUNDS\n LO BND TABLES 25\nENDATA");
  }
};

using Ranging = Conflict;

TEST_F(Conflict, NamesTheRowsAndBoundsAndNoOthers) {
  const Outcome outcome = run("solve short.mps --conflict --json");
  EXPECT_EQ(outcome.exit_status, 0);
  const Json json = outcome.json();
  EXPECT_EQ(json.text("status"), "infeasible");
  EXPECT_EQ(json.text("conflict/0/column"), "CHAIRS");
  EXPECT_EQ(json.number("conflict/0/lower"), 0);
  EXPECT_EQ(json.text("conflict/1/column"), "TABLES");
  EXPECT_EQ(json.number("conflict/1/lower"), 25);
  EXPECT_EQ(json.text("conflict/2/row"), "BOARDS");
  EXPECT_EQ(json.number("conflict/2/upper"), 40);
  EXPECT_EQ(json.text("conflict/3/row"), "missing");
  EXPECT_EQ(json.text("conflict_is_minimal"), "true");
}

TEST_F(Conflict, IsShownToAPerson) {
  EXPECT_THAT(run("solve short.mps --conflict").out,
              ContainsRegex("conflict +3\n +column CHAIRS, lower 0\n +column TABLES, lower 25\n"
                            " +row BOARDS, upper 40\nconflict is minimal +yes\n"));
}

TEST_F(Conflict, OfAFeasibleLpIsNull) {
  EXPECT_EQ(solve_to_optimum("workshop.mps --conflict", 650).text("conflict"), "null");
  EXPECT_THAT(read(".err"), HasSubstr("--conflict needs an infeasible LP"));
  EXPECT_EQ(solve_to_optimum("workshop.mps", 650).text("conflict"), "missing");
}

// The vertex stays optimal while chairs earn from 1/2 to 3/2 of what tables do, and feasible while
// there are from 1 to 3 hours for each board.
TEST_F(Ranging, GivesTheIntervalsOfCostsAndRightHandSides) {
  const Json json = solve_to_optimum("workshop.mps --ranging", 650);
  const auto expect_range = [&](const std::string& key, double lower, double upper) {
    EXPECT_NEAR(json.number(key + "/0"), lower, 1e-9) << key;
    EXPECT_NEAR(json.number(key + "/1"), upper, 1e-9) << key;
  };
  expect_range("cost_ranges/CHAIRS", 15, 45);
  expect_range("cost_ranges/TABLES", 40.0 / 3, 40);
  expect_range("rhs_ranges/BOARDS", 20, 60);
  expect_range("rhs_ranges/HOURS", 40, 120);
}

// With 200 hours, 40 chairs use all the boards and 120 of the hours.
TEST_F(Ranging, ShowsAnOpenEndAsNullOrInf) {
  edit("workshop.mps", "HOURS               60", "HOURS              200");
  const Json json = solve_to_optimum("workshop.mps --ranging", 800);
  EXPECT_NEAR(json.number("rhs_ranges/HOURS/0"), 120, 1e-9);
  EXPECT_EQ(json.text("rhs_ranges/HOURS/1"), "null");
  EXPECT_THAT(run("solve workshop.mps --ranging").out,
              HasSubstr("cost ranges\n  CHAIRS  15 to inf\n  TABLES  -inf to 40\n"));
}

TEST_F(Ranging, WithoutAnOptimumIsNull) {
  const Outcome outcome = run("solve short.mps --ranging --json");
  EXPECT_EQ(outcome.exit_status, 0);
  EXPECT_EQ(outcome.json().text("cost_ranges"), "null");
  EXPECT_THAT(outcome.err, HasSubstr("--ranging needs an optimum, but the status is infeasible"));
}

}  // namespace
}  // namespace lshaped::cli
