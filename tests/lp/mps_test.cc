#include "lshaped/lp/mps.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <string>
#include <utility>

#include "tests/support/reading.h"

namespace lshaped::lp {
namespace {

using testing::edited;
using ::testing::ElementsAre;
using testing::expect_same_numbers;
using ::testing::HasSubstr;
using ::testing::IsEmpty;
using testing::model_of;
using testing::MpsReading;
using ::testing::StartsWith;
using Limits = std::pair<double, double>;

constexpr std::string_view kPlain = R"(NAME MIX
ROWS
 N COST
 L CAP
 G NEED
COLUMNS
 X COST 1 CAP 2
 X NEED 3
 Y COST -4 NEED 5
RHS
 B CAP 6 NEED 7
BOUNDS
 UP BND Y 8
ENDATA
)";

Model plain_model() {
  Model model;
  model.add_row(-kInfinity, 6);
  model.add_row(7, kInfinity);
  model.add_column(1, 0, kInfinity, {{{0, 2}, {1, 3}}});
  model.add_column(-4, 0, 8, {{{1, 5}}});
  return model;
}

std::string plain(std::string_view from, std::string_view to) { return edited(kPlain, from, to); }

std::string error(std::string_view from, std::string_view to) {
  return MpsReading(plain(from, to)).error;
}

Limits bounds_of_y(std::string_view records) {
  const Model model = model_of(plain(" UP BND Y 8", records));
  return {model.column_lower.at(1), model.column_upper.at(1)};
}

TEST(Mps, ReadsTheFreeLayout) {
  const Model model = model_of(kPlain);
  expect_same_numbers(model, plain_model());
  EXPECT_EQ(model.name, "MIX");
  EXPECT_EQ(model.objective_name, "COST");
  EXPECT_THAT(model.row_names, ElementsAre("CAP", "NEED"));
  EXPECT_THAT(model.column_names, ElementsAre("X", "Y"));
}

TEST(Mps, NamesMayHoldBlanksInTheFixedLayout) {
  const Model model = model_of(R"(NAME          MIX
ROWS
 N  THE COST
 L  CAP 1
 G  A  NEED
COLUMNS
    X 1       THE COST             1   CAP 1                2
    X 1       A  NEED              3
    X 2       THE COST            -4   A  NEED              5
RHS
    SET 1     CAP 1                6   A  NEED              7
BOUNDS
 UP SET 2     X 2                  8
ENDATA
)");
  expect_same_numbers(model, plain_model());
  EXPECT_THAT(model.row_names, ElementsAre("CAP 1", "A  NEED"));
  EXPECT_THAT(model.column_names, ElementsAre("X 1", "X 2"));
}

TEST(Mps, DialectsGiveTheSameModel) {
  for (const std::string& text : {
           plain("NAME MIX\n", ""),
           plain("NAME MIX", "NAME"),
           plain("NAME MIX", "NAME MIX FREE"),
           plain(" N COST\n L CAP", " L CAP\n N COST"),
           plain("RHS\n", "RHS RIGHT\n"),
           plain("BOUNDS", "RANGES\nBOUNDS"),
           plain("COLUMNS", "columns"),
           plain(" B CAP 6 NEED 7", " CAP 6\n NEED 7"),
           plain(" B CAP 6 NEED 7", " CAP 6 NEED 7"),
           plain(" UP BND Y", " UP Y"),
           plain(" X NEED 3", " X NEED 3 $ per ton\n\n* X NEED 9"),
           plain(" X NEED 3", "    X         NEED      3.00000000000000000000000"),
           plain("CAP 2\n X NEED 3", "CAP 2 NEED 3"),
           plain("NEED 5", "NEED 5 CAP 0"),
           plain("ENDATA", "ENDATA\nWritten on a Monday.\n UP BND X 1"),
       }) {
    SCOPED_TRACE(text);
    expect_same_numbers(model_of(text), plain_model());
  }
}

TEST(Mps, RowsAndColumnsHaveSeparateNames) {
  const Model model = model_of(
      "ROWS\n N 0\n L 1\n G 2\nCOLUMNS\n 1 0 1 1 2\n 1 2 3\n 2 0 -4 2 5\n"
      "RHS\n 1 6 2 7\nBOUNDS\n UP 2 8\nENDATA\n");
  expect_same_numbers(model, plain_model());
}

TEST(Mps, TheFirstFreeRowIsTheObjectiveUnlessAnotherIsNamed) {
  std::string text = edited(plain(" G NEED", " N TIME\n G NEED"), "NEED 3", "NEED 3 TIME 9");
  text = edited(text, "NEED 7", "NEED 7 TIME 2");
  expect_same_numbers(model_of(text), plain_model());
  const Model named = model_of(edited(text, "ROWS", "OBJNAME\n TIME\nROWS"));
  EXPECT_THAT(named.cost, ElementsAre(9, 0));
  EXPECT_EQ(named.constant, -2);
}

TEST(Mps, TheSenseStandsOnItsHeaderOrBelow) {
  for (const std::string sense : {"OBJSENSE MAX", "OBJSENSE\n MAXIMIZE", "OBJSENSE\nmax"}) {
    EXPECT_EQ(model_of(plain("ROWS", sense + "\nROWS")).sense, Sense::kMaximize) << sense;
  }
  EXPECT_EQ(model_of(plain("ENDATA", "OBJSENSE\n MAX\nENDATA")).sense, Sense::kMaximize);
  EXPECT_EQ(model_of(plain("ROWS", "OBJSENSE MIN\nROWS")).sense, Sense::kMinimize);
}

TEST(Mps, ASenseThatOnlyACommentStatesIsReported) {
  const std::string comment = "*SENSE:Maximize\n";
  const MpsReading reading(comment + std::string(kPlain));
  EXPECT_EQ(reading.model.sense, Sense::kMinimize);
  EXPECT_THAT(reading.warnings, ElementsAre(StartsWith("mps:1: a comment does not set the sense")));
  EXPECT_EQ(model_of(comment + plain("ROWS", "OBJSENSE MAX\nROWS")).sense, Sense::kMaximize);
}

TEST(Mps, TheObjectivesRightHandSideIsMinusItsConstant) {
  EXPECT_EQ(model_of(plain("NEED 7", "COST -2.5")).constant, 2.5);
}

TEST(Mps, ARangeExtendsARowAwayFromItsRightHandSide) {
  const auto limits = [](const std::string& type, const std::string& range) {
    const Model model = model_of(edited(plain(" L CAP", ' ' + type + " CAP"), "BOUNDS",
                                        "RANGES\n R CAP " + range + "\nBOUNDS"));
    return Limits(model.row_lower.at(0), model.row_upper.at(0));
  };
  EXPECT_EQ(limits("L", "2"), Limits(4, 6));
  EXPECT_EQ(limits("L", "-2"), Limits(4, 6));
  EXPECT_EQ(limits("G", "2"), Limits(6, 8));
  EXPECT_EQ(limits("G", "-2"), Limits(6, 8));
  EXPECT_EQ(limits("E", "2"), Limits(6, 8));
  EXPECT_EQ(limits("E", "-2"), Limits(4, 6));
  EXPECT_EQ(limits("G", "0"), Limits(6, 6));
  EXPECT_EQ(limits("E", "-1e30"), Limits(-kInfinity, 6));
  EXPECT_EQ(limits("G", "1e20"), Limits(6, kInfinity));
}

TEST(Mps, EachBoundTypeSetsItsOwnSides) {
  EXPECT_EQ(bounds_of_y(" LO BND Y -2"), Limits(-2, kInfinity));
  EXPECT_EQ(bounds_of_y(" UP BND Y 0"), Limits(0, 0));
  EXPECT_EQ(bounds_of_y(" FX BND Y -3"), Limits(-3, -3));
  EXPECT_EQ(bounds_of_y(" FR BND Y"), Limits(-kInfinity, kInfinity));
  EXPECT_EQ(bounds_of_y(" FR Y"), Limits(-kInfinity, kInfinity));
  EXPECT_EQ(bounds_of_y(" MI BND Y"), Limits(-kInfinity, kInfinity));
  EXPECT_EQ(bounds_of_y(" UP BND Y 4\n MI BND Y"), Limits(-kInfinity, 4));
  EXPECT_EQ(bounds_of_y(" FX BND Y 4\n PL BND Y"), Limits(4, kInfinity));
  EXPECT_EQ(bounds_of_y(" BV BND Y"), Limits(0, 1));
  EXPECT_EQ(bounds_of_y(" BV BND Y 7"), Limits(0, 1));
  EXPECT_EQ(bounds_of_y(" LI BND Y 2\n UI BND Y 5"), Limits(2, 5));
  EXPECT_EQ(bounds_of_y(" LO BND Y -1e30\n UP BND Y Inf"), Limits(-kInfinity, kInfinity));
}

TEST(Mps, ANegativeUpperBoundAloneFreesTheColumnBelow) {
  const MpsReading reading(plain("Y 8", "Y -8"));
  EXPECT_THAT(reading.model.column_lower, ElementsAre(0, -kInfinity));
  EXPECT_THAT(reading.warnings, ElementsAre(StartsWith("mps:13: column 'Y' has a negative upper")));
  EXPECT_EQ(bounds_of_y(" LO BND Y 0\n UP BND Y -8"), Limits(0, -8));
}

TEST(Mps, ANegativeUpperBoundIsJudgedByAllTheBoundsOfItsColumn) {
  EXPECT_EQ(bounds_of_y(" UP BND Y -8\n LO BND Y -9"), Limits(-9, -8));
  EXPECT_EQ(bounds_of_y(" UP BND Y -8\n UP BND Y 3"), Limits(0, 3));
}

TEST(Mps, AMarkedColumnIsBinaryUntilItHasABound) {
  const std::string text = edited(plain(" X COST", "  M1  'MARKER' 'INTORG'\n X COST"), "RHS\n",
                                  " M2 'MARKER'      'INTEND'\n Z COST 1\nRHS\n");
  const Model model = model_of(edited(text, "UP BND Y 8", "LO BND Y 2"));
  EXPECT_THAT(model.integer_columns, ElementsAre(0, 1));
  EXPECT_THAT(model.column_upper, ElementsAre(1, kInfinity, kInfinity));
}

TEST(Mps, IntegerBoundsMakeAColumnInteger) {
  for (const char* type : {"BV", "LI", "UI"}) {
    EXPECT_THAT(model_of(plain("UP", type)).integer_columns, ElementsAre(1)) << type;
  }
}

TEST(Mps, OfTwoValuesOrSetsTheFirstIsKeptWithAWarning) {
  const std::pair<std::string, const char*> cases[] = {
      {plain("NEED 3", "NEED 3 CAP 9"), "mps:8: column 'X' has row 'CAP' twice"},
      {plain("NEED 3", "NEED 3 COST 9"), "mps:8: column 'X' has row 'COST' twice"},
      {plain("NEED 7", "NEED 7\n B CAP 9"), "mps:12: row 'CAP' has two right-hand sides"},
      {plain("NEED 7", "NEED 7\n B2 COST 9"), "mps:12: ignoring the set 'B2'"},
      {plain("Y 8", "Y 8\n UP OTHER X 9"), "mps:14: ignoring the set 'OTHER'"},
  };
  for (const auto& [text, warning] : cases) {
    const MpsReading reading(text);
    expect_same_numbers(reading.model, plain_model());
    EXPECT_THAT(reading.warnings, ElementsAre(StartsWith(warning)));
  }
}

TEST(Mps, AColumnInTwoPartsIsJoined) {
  const MpsReading reading(edited(plain(" X NEED 3\n", ""), "RHS\n", " X NEED 3 CAP 9\nRHS\n"));
  expect_same_numbers(reading.model, plain_model());
  EXPECT_THAT(reading.warnings, ElementsAre(StartsWith("mps:9: column 'X' continues"),
                                            StartsWith("mps:9: column 'X' has row 'CAP' twice")));
}

TEST(Mps, AColumnThatLooksLikeAnIndentedCommentIsReported) {
  const MpsReading reading(plain(" X NEED", " *X NEED"));
  EXPECT_THAT(reading.model.column_names, ElementsAre("X", "*X", "Y"));
  EXPECT_THAT(reading.warnings, ElementsAre(StartsWith("mps:8: taking '*X' for a column")));
}

TEST(Mps, ASectionAfterTheEndIsReported) {
  const MpsReading reading(plain("BOUNDS", "ENDATA\nBOUNDS"));
  EXPECT_THAT(reading.model.column_upper, ElementsAre(kInfinity, kInfinity));
  EXPECT_THAT(reading.warnings, ElementsAre("mps:13: ignoring the BOUNDS section after ENDATA"));
}

TEST(Mps, WhatCannotBeSolvedIsRefusedByName) {
  for (const std::string name :
       {"QUADOBJ", "QMATRIX", "QSECTION", "QCMATRIX", "SOS", "INDICATORS"}) {
    EXPECT_THAT(error("ENDATA", name + "\n X X 1\nENDATA"), StartsWith("mps:14: the " + name));
    EXPECT_THAT(error("ENDATA", "ENDATA\n" + name), StartsWith("mps:15: the " + name));
  }
  EXPECT_THAT(error("UP", "SC"), StartsWith("mps:13: SC bounds"));
  EXPECT_THAT(error(" X NEED 3", " S1 'MARKER' 'SOSORG'"), StartsWith("mps:8: SOS markers"));
}

TEST(Mps, AnErrorGivesTheLineAndTheFault) {
  EXPECT_EQ(error("NEED 3", "NEAD 3"), "mps:8: unknown row 'NEAD'");
  EXPECT_EQ(error("Y 8", "Y 8\n UP BND 5"), "mps:14: expected a column after the set 'BND'");
  EXPECT_EQ(error("Y 8", "Y 8\n FR BND MY Y"), "mps:14: unknown column 'MY'");
  EXPECT_EQ(error("NEED 3", "NEED 3x"), "mps:8: '3x' is not a number");
  EXPECT_EQ(error("NEED 3", "NEED 1e30"), "mps:8: the coefficient 1e30 is infinite");
  EXPECT_EQ(error("G NEED", "G CAP"), "mps:5: row 'CAP' is declared twice");
  EXPECT_EQ(error("UP", "UB"), "mps:13: unknown bound type 'UB'");
  EXPECT_EQ(error("Y 8", "Y"), "mps:13: the UP bound of 'Y' has no value");
  EXPECT_EQ(error("BOUNDS", "BOUND"), "mps:12: unknown section 'BOUND'");
  EXPECT_EQ(error("COLUMNS", "RHS"), "mps:6: expected COLUMNS, but found RHS");
  EXPECT_THAT(error("G NEED", "Q NEED"), StartsWith("mps:5: unknown row type 'Q'"));
  EXPECT_THAT(error("NEED 3", "NEED"), StartsWith("mps:8: expected a column, then pairs"));
  EXPECT_THAT(error("NEED 7", "NEED"), StartsWith("mps:11: expected a set's name"));
  EXPECT_THAT(error("NEED 7", "NEED 1e30"), StartsWith("mps:11: row 'NEED' cannot meet"));
  EXPECT_THAT(error("UP BND Y 8", "LO BND Y inf"), StartsWith("mps:13: a lower bound cannot"));
  EXPECT_THAT(error("ROWS", "OBJSENSE UP\nROWS"), StartsWith("mps:2: OBJSENSE must be"));
  EXPECT_THAT(error("ROWS", "OBJNAME CAP\nROWS"), HasSubstr("OBJNAME names 'CAP'"));
}

TEST(Mps, DataOnAHeadersLineIsNeverSkipped) {
  EXPECT_EQ(error(" B CAP", "RHS CAP"), "mps:11: a line of data must be indented");
  EXPECT_EQ(error(" B CAP 6 NEED 7", "RHS CAP 6 $ tons"),
            "mps:11: a line of data must be indented");
  EXPECT_EQ(error("COLUMNS\n", "COLUMNS"), "mps:6: a line of data must be indented");
  EXPECT_EQ(error("\n UP BND Y 8", " FR BND Y"), "mps:12: a line of data must be indented");
}

TEST(Mps, AFileThatIsCutShortIsRefusedWhereverItEnds) {
  for (std::size_t size = 0; size + 1 < kPlain.size(); ++size) {
    const MpsReading reading(kPlain.substr(0, size));
    EXPECT_THAT(reading.error, ::testing::ContainsRegex("^mps:[0-9]+: ")) << size;
    EXPECT_THAT(reading.warnings, IsEmpty());
  }
}

TEST(Mps, LimitsFrom1e20AreInfiniteButCoefficientsAreNot) {
  EXPECT_EQ(bounds_of_y(" LO BND Y -1e20\n UP BND Y 1E+20"), Limits(-kInfinity, kInfinity));
  EXPECT_EQ(bounds_of_y(" LO BND Y -9e19\n UP BND Y 9e19"), Limits(-9e19, 9e19));
  EXPECT_EQ(model_of(plain("CAP 6", "CAP 1e20")).row_upper[0], kInfinity);
  EXPECT_EQ(model_of(plain("NEED 3", "NEED 1e20")).matrix.entries[1].value, 1e20);
  EXPECT_THAT(error("NEED 7", "NEED 1e20"), StartsWith("mps:11: row 'NEED' cannot meet"));
}

TEST(Mps, AColumnThatIsOnlyInBoundsIsAddedWithAWarning) {
  const MpsReading reading(plain("Y 8", "Y 8\n BV BND 7\n LO BND W 2\n UP BND W 3"));
  EXPECT_THAT(reading.model.column_names, ElementsAre("X", "Y", "7", "W"));
  EXPECT_THAT(reading.model.column_lower, ElementsAre(0, 0, 0, 2));
  EXPECT_THAT(reading.model.column_upper, ElementsAre(kInfinity, 8, 1, 3));
  EXPECT_THAT(reading.model.integer_columns, ElementsAre(2));
  EXPECT_NO_THROW(validate(reading.model));
  EXPECT_THAT(reading.warnings, ElementsAre(StartsWith("mps:14: column '7' is in no constraint"),
                                            StartsWith("mps:15: column 'W' is in no constraint")));
}

TEST(Qps, QsectionListsOneTriangleOrBoth) {
  const auto read = [](const std::string& section) {
    return read_qps(testing::TemporaryFile(plain("BOUNDS", section + "\nBOUNDS")).path()).hessian;
  };
  const SparseMatrix expected = {2, {0, 2, 3}, {{0, 4}, {1, 1}, {0, 1}}};
  EXPECT_EQ(read("QSECTION COST\n X X 4\n X Y 1"), expected);
  EXPECT_EQ(read("QSECTION\n X X 4\n Y X 1"), expected);
  EXPECT_EQ(read("QSECTION COST\n X X 4\n X Y 1\n Y X 1"), expected);
  const SparseMatrix widened = {3, {0, 1, 1, 1}, {{0, 4}}};
  EXPECT_EQ(read("QSECTION COST\n X X 4\nBOUNDS\n FR BND W"), widened);
  EXPECT_THAT([&] { read("QSECTION COST\n X Y 1\n Y X 2"); },
              ::testing::ThrowsMessage<Error>(HasSubstr("QSECTION lists both triangles")));
  EXPECT_THAT([&] { read("QSECTION CAP\n X X 1"); },
              ::testing::ThrowsMessage<Error>(HasSubstr("only the objective may be quadratic")));
}

}  // namespace
}  // namespace lshaped::lp
