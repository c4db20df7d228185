#include "lshaped/lp/lp_format.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <string>
#include <vector>

#include "tests/support/reading.h"

namespace lshaped::lp {
namespace {

using testing::edited;
using ::testing::ElementsAre;
using ::testing::IsEmpty;
using ::testing::StartsWith;

// What came of reading a text. The messages call the file "lp".
struct Reading {
  QuadraticModel model;
  std::vector<std::string> warnings;
  std::string error;

  explicit Reading(std::string_view text) {
    const testing::TemporaryFile file(text);
    try {
      model = read_lp(file.path(), [&](const std::string& warning) {
        warnings.push_back(edited(warning, file.path(), "lp"));
      });
    } catch (const Error& caught) {
      error = edited(caught.what(), file.path(), "lp");
    }
  }
};

Model model_of(std::string_view text) {
  const Reading reading(text);
  EXPECT_EQ(reading.error, "") << text;
  EXPECT_THAT(reading.warnings, IsEmpty()) << text;
  return reading.model.linear;
}

constexpr std::string_view kText =
    "Maximize\n"
    " gain: 2 x + 3 y\n"
    "Subject To\n"
    " cap: x - 0.5 y <= 4\n"
    "End\n";

std::string with_row(const std::string& row) { return edited(kText, "x - 0.5 y <= 4", row); }
std::string with_end(const std::string& sections) {
  return edited(kText, "End", sections + "\nEnd");
}

TEST(LpFormat, ReadsWhatTheSameMpsFileSays) {
  const Model model = model_of(R"(\ A comment.
Maximize
 gain: 2 x + 3 y - z + 7
Subject To
 cap: x + y
      + z <= 4 \ Another.
 x - y >= -1
 band: -2 <= y - 3 z <= 5
 link: z + b = 1
Bounds
 x <= 9
 -1 <= y <= 2
 z free
General
 y
Binary
 b
End
)");
  testing::expect_same_numbers(model, testing::model_of(R"(OBJSENSE MAX
ROWS
 N gain
 L cap
 G c2
 G band
 E link
COLUMNS
 x gain 2 cap 1 c2 1
 y gain 3 cap 1 c2 -1 band 1
 z gain -1 cap 1 band -3 link 1
 b link 1
RHS
 gain -7 cap 4 c2 -1 band -2 link 1
RANGES
 band 7
BOUNDS
 UP B x 9
 LI B y -1
 UP B y 2
 FR B z
 BV B b
ENDATA
)"));
  EXPECT_EQ(model.objective_name, "gain");
  EXPECT_THAT(model.row_names, ElementsAre("cap", "c2", "band", "link"));
  EXPECT_THAT(model.column_names, ElementsAre("x", "y", "z", "b"));
}

TEST(LpFormat, SpellingsGiveTheSameModel) {
  const Model expected = model_of(kText);
  for (const std::string& text : {
           edited(kText, "Maximize\n gain:", "max:"),
           edited(kText, "Maximize", "MAXIMISE"),
           edited(kText, "Subject To", "s.t."),
           edited(kText, "Subject To", "such \t that:"),
           edited(kText, "Subject To\n", "ST"),
           edited(kText, "End\n", "semi-continuous\nend \\ Done."),
           with_row("x-.5y<=4"),
           with_row("+1 x + - 5e-1 * y =< +4."),
           with_row("x \u2212 0.5 y \u2264 4"),
           with_row("x\n-\n0.5\ny\n<\n4"),
           with_row("3 x - y + 1 - 2 x + 0.5 y <= 5"),
           with_row("4 >= x - 0.5 y"),
           with_row("-inf <= x - 0.5 y <= 4"),
           with_row("4 >= x - 0.5 y >= -1e30"),
       }) {
    SCOPED_TRACE(text);
    testing::expect_same_numbers(model_of(text), expected);
  }
}

TEST(LpFormat, ABoundSetsOnlyTheSidesThatItNames) {
  const auto expect = [](const std::string& sections, double lower, double upper) {
    const Model model = model_of(with_end("Bounds\n" + sections));
    EXPECT_EQ(model.column_lower[0], lower) << sections;
    EXPECT_EQ(model.column_upper[0], upper) << sections;
  };
  expect("x >= -2", -2, kInfinity);
  expect("5 >= x", 0, 5);
  expect("x = 3", 3, 3);
  expect("x <= 1\nx <= 2", 0, 2);
  expect("x FREE\nx <= -1", -kInfinity, -1);
  expect("-Infinity <= x <= +inf", -kInfinity, kInfinity);
  expect("1 <= x <= 5\nBinaries\nx", 1, 1);
  expect("Generals\nx", 0, kInfinity);
}

TEST(LpFormat, TermsInBracketsAreHalved) {
  // x² + 3xy − 2y² is ½ xᵀQx for Q = [2 3; 3 −4].
  const Reading reading(edited(kText, "3 y", "3 y + [ 2 x ^ 2 + 4 x * y + 2 y*x ]/2 - [4y^2] / 2"));
  EXPECT_THAT(reading.model.hessian.starts, ElementsAre(0, 2, 4));
  EXPECT_THAT(reading.model.hessian.entries,
              ElementsAre(Entry{0, 2}, Entry{1, 3}, Entry{0, 3}, Entry{1, -4}));
  EXPECT_THAT(reading.model.linear.cost, ElementsAre(2, 3));
}

TEST(LpFormat, NamesMayHaveIndicesAndAccents) {
  EXPECT_THAT(model_of(with_row("a[1,-2] + b(3,4) + 2caf\xe9 + 2e + 2d1 + f.#$ >= 1")).column_names,
              ElementsAre("x", "y", "a[1,-2]", "b(3,4)", "café", "e", "d1", "f.#$"));
}

TEST(LpFormat, AColumnMayBeNamedLikeAKeyword) {
  const Model model = model_of(with_row("x <= 4\nst + bin >= 1\ngen - end = 0\nGeneral\n bin\n y"));
  EXPECT_THAT(model.column_names, ElementsAre("x", "y", "st", "bin", "gen", "end"));
  EXPECT_THAT(model.integer_columns, ElementsAre(1, 3));
  EXPECT_EQ(model.column_upper[1], kInfinity);
}

TEST(LpFormat, AnUnlabelledRowGetsANameOfItsOwn) {
  EXPECT_THAT(model_of(with_row("x <= 4\n y <= 1\n c2: x >= 1")).row_names,
              ElementsAre("cap", "c2_", "c2"));
}

TEST(LpFormat, WhatIsDoubtfulDrawsAWarning) {
  const std::pair<std::string, const char*> cases[] = {
      {with_end("Bounds\n x <= -1"), "lp:6: column 'x' has a negative upper bound"},
      {with_end("Bounds\n w <= 1"), "lp:6: column 'w' is in no constraint"},
      {with_end("General\n w"), "lp:6: column 'w' is in no constraint"},
      {with_end(" cap: y <= 1"), "lp:5: row 'cap' is declared twice"},
      {with_row("x/2 <= 4"), "lp:4: taking 'x/2' for a name"},
      {with_row("1.5D+02 x <= 4"), "lp:4: taking '1.5D+02' for one number"},
      {with_row("bin <= 4\nGeneral\nbin\ny"), "lp:6: taking 'bin' for a keyword"},
  };
  for (const auto& [text, message] : cases) {
    EXPECT_THAT(Reading(text).warnings, ElementsAre(StartsWith(message)));
  }
}

TEST(LpFormat, AnErrorGivesTheLineAndTheFault) {
  const std::pair<std::string, const char*> cases[] = {
      {"\\ Nothing.", "lp:1: the file is empty"},
      {edited(kText, "Maximize\n", ""), "lp:1: expected Minimize or Maximize"},
      {edited(kText, "Subject To\n", ""), "lp:3: expected Subject To before 'cap'"},
      {edited(kText, "3 y", "3 y;"), "lp:2: 'y;' ends in a separator"},
      {edited(kText, "3 y", "3 y + 9e29 + 9e29"), "lp:2: the objective's constant is infinite"},
      {edited(kText, "3 y", "[ y^2 ]"), "lp:2: expected / 2 after ]"},
      {edited(kText, "3 y", "[ y^3 ]/2"), "lp:2: expected the exponent 2"},
      {with_row("x y <= 4"), "lp:4: expected +, -, <=, >= or =, but found 'y'"},
      {with_row("2 10x <= 4"), "lp:4: '10' follows another number"},
      {with_row("x <= y"), "lp:4: the right-hand side must be one number"},
      {with_row("x <= 4 - y"), "lp:4: the right-hand side must be one number"},
      {with_row("x <= 2 y"), "lp:4: the right-hand side must be one number"},
      {with_row("x <= 1/2"), "lp:4: the right-hand side must be one number"},
      {with_row("1 <= x >= 4"), "lp:4: a range needs <= twice"},
      {with_row("0,5 x <= 4"), "lp:4: '0,5' has a decimal comma"},
      {with_row("x <= NaN"), "lp:4: 'NaN' is not a number"},
      {with_row("1e30 x <= 4"), "lp:4: the coefficient of 'x' is infinite"},
      {with_row("x >= inf"), "lp:4: no number can meet"},
      {with_row("x - 9e29 >= 9e29"), "lp:4: no number can meet"},
      {with_row("2 (x + y) <= 4"), "lp:4: '(x' opens a parenthesis"},
      {with_row("x * 2 <= 4"), "lp:4: a coefficient goes before its column"},
      {with_row("x[1 <= 4"), "lp:4: the bracket in the name"},
      {with_row("\x95\\ + x <= 4"), "lp:4: a backslash touches"},
      {with_row("[ x^2 ] <= 4"), "lp:4: quadratic constraints are not supported"},
      {with_row("x = 1 -> y <= 4"), "lp:4: indicator constraints are not supported"},
      {with_row("x(-1 + y <= 4"), "lp:4: the bracket in the name 'x(-1' is not closed"},
      {with_row("2 ((x+y)) <= 4"), "lp:4: '((x' opens a parenthesis"},
      {with_row("<= 1 <= 4"), "lp:4: the right-hand side must be one number"},
      {with_row("x >= 1e20"), "lp:4: no number can meet"},
      {with_end("Bounds\n 2 x <= 1"), "lp:6: expected <=, >= or = in a bound"},
      {with_end("Semi-Continuous\n x"), "lp:5: the Semi-Continuous section is not supported"},
      {with_end("End"), "lp:6: there is text after End"},
  };
  for (const auto& [text, message] : cases) EXPECT_THAT(Reading(text).error, StartsWith(message));
}

TEST(LpFormat, AFileThatIsCutShortIsRefusedWhereverItEnds) {
  for (std::size_t size = 0; size + 1 < kText.size(); ++size) {
    EXPECT_THAT(Reading(kText.substr(0, size)).error, StartsWith("lp:")) << size;
  }
}

TEST(LpFormat, ARowWithoutTermsNeverTakesInTheNextRow) {
  for (const std::string empty : {">= -1", "\n >= -1", "0 >= -1", "2 >= 1"}) {
    for (const std::string next : {"\n y >= 2", "\n + y >= 2", "\n 1 y >= 2", "\n 2 <= y"}) {
      const Model model = model_of(with_row(empty + next));
      EXPECT_THAT(model.row_lower, ElementsAre(-1, 2)) << empty << ' ' << next;
      EXPECT_THAT(model.row_upper, ElementsAre(kInfinity, kInfinity));
      EXPECT_THAT(model.matrix.entries, ElementsAre(Entry{1, 1}));
    }
  }
  EXPECT_THAT(model_of(with_row("x <= 4\n <= 3\n = 0")).row_upper, ElementsAre(4, 3, 0));
}

TEST(LpFormat, ARangeMayRunOverSeveralLines) {
  for (const std::string row : {"1 <= 3 x\n + y\n <= 4", "1\n<=\n3\nx\n+\ny\n<=\n4"}) {
    const Model model = model_of(with_row(row));
    EXPECT_THAT(model.row_lower, ElementsAre(1));
    EXPECT_THAT(model.row_upper, ElementsAre(4));
    EXPECT_THAT(model.matrix.entries, ElementsAre(Entry{0, 3}, Entry{0, 1}));
  }
}

TEST(LpFormat, AnIndexInRoundBracketsMayHoldSigns) {
  const Model model = model_of(with_row("s(-1)-s(+1) + t(a,(1e-05))_b>=1\nBounds\n s(-1)<=3"));
  EXPECT_THAT(model.column_names, ElementsAre("x", "y", "s(-1)", "s(+1)", "t(a,(1e-05))_b"));
  EXPECT_THAT(model.matrix.entries, ElementsAre(Entry{0, 1}, Entry{0, -1}, Entry{0, 1}));
  EXPECT_EQ(model.column_upper[2], 3);
}

TEST(LpFormat, RowsOfOneNameAreAllKept) {
  const Model model = Reading(with_end(" cap: y <= 1\n cap: y <= 2\n cap_3: y <= 3")).model.linear;
  EXPECT_THAT(model.row_names, ElementsAre("cap", "cap_2", "cap_3_", "cap_3"));
  EXPECT_THAT(model.row_upper, ElementsAre(4, 1, 2, 3));
}

TEST(LpFormat, AColumnMayFirstAppearAsAnInteger) {
  const Model model = Reading(with_end("General\n g\nBinary\n b")).model.linear;
  EXPECT_THAT(model.integer_columns, ElementsAre(2, 3));
  EXPECT_THAT(model.column_upper, ElementsAre(kInfinity, kInfinity, kInfinity, 1));
  EXPECT_THAT(model.cost, ElementsAre(2, 3, 0, 0));
}

TEST(LpFormat, LimitsFrom1e20AreInfiniteButCoefficientsAreNot) {
  const Model model =
      model_of(with_row("1e20 x + 1e9 <= 1e20\nBounds\n -1e20 <= x <= 9e19\n y <= 1e+20"));
  EXPECT_THAT(model.row_upper, ElementsAre(kInfinity));
  EXPECT_THAT(model.column_lower, ElementsAre(-kInfinity, 0));
  EXPECT_THAT(model.column_upper, ElementsAre(9e19, kInfinity));
  EXPECT_THAT(model.matrix.entries, ElementsAre(Entry{0, 1e20}));
}

}  // namespace
}  // namespace lshaped::lp
