#include "lshaped/stochastic/smps.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <string>

#include "tests/support/smps_reading.h"

namespace lshaped::stochastic {
namespace {

using ::testing::DoubleEq;
using testing::edited;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;
using testing::kTwoStageCore;
using testing::kTwoStageTime;
using testing::SmpsReading;
using ::testing::StartsWith;
using testing::stoch_of;
using testing::two_stages;

constexpr std::string_view kDemand =
    "STOCH TWO\nINDEP DISCRETE\n B NEED 4 LATER 0.25\n B NEED 7 LATER 0.75\nENDATA\n";

SmpsReading demand(std::string_view from, std::string_view to, const SmpsOptions& options = {}) {
  return {kTwoStageCore, kTwoStageTime, edited(kDemand, from, to), options};
}

// An INDEP section in which a location takes two values, equally likely.
std::string coin(const std::string& location, const std::string& heads, const std::string& tails,
                 const std::string& modifier = "") {
  return "INDEP DISCRETE " + modifier + "\n " + location + ' ' + heads + " 0.5\n " + location +
         ' ' + tails + " 0.5\n";
}

SmpsReading with_core(std::string_view from, std::string_view to, std::string_view sections) {
  return {edited(kTwoStageCore, from, to), kTwoStageTime, stoch_of(sections)};
}

TEST(Smps, DialectsGiveTheSameProgram) {
  for (const SmpsReading& reading : {
           SmpsReading(kTwoStageCore, kTwoStageTime, kDemand),
           SmpsReading(testing::gzipped(kTwoStageCore), testing::gzipped(kTwoStageTime),
                       testing::gzipped(kDemand)),
           demand("STOCH TWO", "STOCH"),
           demand("STOCH TWO", "NAME ANOTHER"),
           demand("DISCRETE", "DISCRETE REPLACE"),
           demand("INDEP", "BLOCKS DISCRETE\nINDEP"),
           demand("4 LATER", "4"),
           demand("4 LATER", "4 later"),
           demand("B NEED 4", "b NEED 4"),
           demand("B NEED 4", "RHS NEED 4"),
           demand("B NEED 4", "Right NEED 4"),
           demand("0.25", "0.25 $ a poor year"),
           demand("ENDATA", "ENDATA\nThat is all."),
       }) {
    EXPECT_THAT(reading.lower("NEED"), ElementsAre(4, 7));
    EXPECT_THAT(reading.cost("Y"), ElementsAre(1, 3));
    EXPECT_THAT(reading.warnings, IsEmpty());
  }
}

TEST(Smps, NamesMayHoldBlanksInAllThreeFiles) {
  const SmpsReading reading(R"(ROWS
 N  COST
 G  ROW 2
COLUMNS
    COL 1     ROW 2                1
    COL 2     ROW 2                1
ENDATA
)",
                            R"(TIME
PERIODS
    COL 1     COST                     STAGE 1
    COL 2     ROW 2                    STAGE 2
ENDATA
)",
                            R"(STOCH
INDEP         DISCRETE
    COL 1     ROW 2                2   STAGE 2            0.5
    COL 1     ROW 2                3   STAGE 2            0.5
ENDATA
)");
  EXPECT_THAT(reading.entry("COL 1", "ROW 2"), ElementsAre(2, 3));
}

TEST(Smps, ARightHandSideCarriesBothLimitsOfItsRow) {
  const SmpsReading reading = two_stages(coin("B BAND", "3", "20") + coin("B LINK", "-1", "0"));
  EXPECT_THAT(reading.upper("BAND"), ElementsAre(3, 3, 20, 20));
  EXPECT_THAT(reading.lower("BAND"), ElementsAre(1, 1, 18, 18));
  EXPECT_THAT(reading.lower("LINK"), ElementsAre(-1, 0, -1, 0));
  EXPECT_THAT(reading.upper("LINK"), ElementsAre(-1, 0, -1, 0));
}

TEST(Smps, ARangeIsMeasuredFromTheRightHandSideOfItsOutcome) {
  const SmpsReading band = two_stages(coin("B BAND", "10", "20") + coin("SPAN BAND", "1", "-3"));
  EXPECT_THAT(band.lower("BAND"), ElementsAre(9, 7, 19, 17));
  EXPECT_THAT(band.upper("BAND"), ElementsAre(10, 10, 20, 20));
  EXPECT_THAT(two_stages(coin("SPAN NEED", "1", "-3")).upper("NEED"), ElementsAre(6, 8));
  const SmpsReading link = two_stages(coin("SPAN LINK", "1", "-3"));
  EXPECT_THAT(link.lower("LINK"), ElementsAre(6, 3));
  EXPECT_THAT(link.upper("LINK"), ElementsAre(7, 6));
}

TEST(Smps, AHugeRightHandSideInTheCoreCostsNoDigits) {
  for (const std::string huge : {"1e20", "-1e30"}) {
    EXPECT_THAT(with_core("NEED 5", "NEED " + huge, coin("B NEED", "0.1", "7")).lower("NEED"),
                ElementsAre(0.1, 7));
  }
}

TEST(Smps, BoundsMayBeRandom) {
  EXPECT_THAT(two_stages(coin("UP BND Y", "1", "1e30")).upper("Y"), ElementsAre(1, kInfinity));
  EXPECT_THAT(two_stages(coin("LO Y", "-1", "2")).lower("Y"), ElementsAre(-1, 2));
  const SmpsReading fixed = two_stages(coin("FX BND Z", "-1 LATER", "2 LATER"));
  EXPECT_THAT(fixed.lower("Z"), ElementsAre(-1, 2));
  EXPECT_THAT(fixed.upper("Z"), ElementsAre(-1, 2));
}

TEST(Smps, ANegativeUpperBoundFreesTheColumnInItsOutcomeOnly) {
  const SmpsReading reading = two_stages(coin("UP BND Y", "-1", "2"));
  EXPECT_THAT(reading.lower("Y"), ElementsAre(-kInfinity, 0));
  EXPECT_THAT(reading.warnings, ElementsAre(HasSubstr("'Y' has a negative upper bound")));
}

TEST(Smps, CostsAndBothMatricesMayBeRandom) {
  EXPECT_THAT(two_stages(coin("Y COST", "6", "-2")).cost("Y"), ElementsAre(3, -1));
  EXPECT_THAT(two_stages(coin("X NEED", "6", "0")).entry("X", "NEED"), ElementsAre(6, 0));
  EXPECT_THAT(two_stages(coin("Y NEED", "6", "-2")).entry("Y", "NEED"), ElementsAre(6, -2));
  EXPECT_EQ(two_stages(coin("B COST", "6", "-2")).form.constant, -2);
}

TEST(Smps, ALocationThatTheCoreLacksStartsFromZero) {
  EXPECT_THAT(two_stages(coin("X LINK", "1", "2", "ADD")).entry("X", "LINK"), ElementsAre(1, 2));
  EXPECT_THAT(two_stages(coin("Z COST", "2", "4")).cost("Z"), ElementsAre(1, 2));
  EXPECT_THAT(with_core(" NEED 5", "", coin("B NEED", "1", "2")).lower("NEED"), ElementsAre(1, 2));
}

TEST(Smps, ModifiersActOnTheValueInTheCore) {
  const auto added = [](const char* at) { return two_stages(coin(at, "1", "3", "ADD")); };
  EXPECT_THAT(added("B NEED").lower("NEED"), ElementsAre(6, 8));
  EXPECT_THAT(added("SPAN BAND").lower("BAND"), ElementsAre(5, 3));
  EXPECT_THAT(added("UP BND Y").upper("Y"), ElementsAre(10, 12));
  EXPECT_THAT(added("Y COST").cost("Y"), ElementsAre(2.5, 3.5));
  EXPECT_THAT(added("X NEED").entry("X", "NEED"), ElementsAre(3, 5));
  const auto scaled = [](const char* at) { return two_stages(coin(at, "2", "3", "MULTIPLY")); };
  EXPECT_THAT(scaled("B NEED").lower("NEED"), ElementsAre(10, 15));
  EXPECT_THAT(scaled("SPAN BAND").lower("BAND"), ElementsAre(4, 2));
  EXPECT_THAT(scaled("UP BND Y").upper("Y"), ElementsAre(18, 27));
  EXPECT_THAT(scaled("Y COST").cost("Y"), ElementsAre(4, 6));
  EXPECT_THAT(scaled("Y NEED").entry("Y", "NEED"), ElementsAre(6, 9));
}

TEST(Smps, AModifierEndsWithItsSection) {
  const SmpsReading reading =
      two_stages(coin("B NEED", "1", "2", "ADD") + coin("B LINK", "1", "2"));
  EXPECT_THAT(reading.lower("LINK"), ElementsAre(1, 2, 1, 2));
}

TEST(Smps, ABlockInheritsFromItsFirstOutcomeAndIsOneFactor) {
  const SmpsReading reading = two_stages(R"(BLOCKS DISCRETE
 BL YEAR LATER 0.5
  B NEED 1 LINK 2
 BL PRICE LATER 1
  Y COST 8
 BL YEAR LATER 0.25
  B NEED 3
 BL YEAR LATER 0.25
  B LINK 4
)");
  EXPECT_EQ(reading.program.factors.size(), 2);
  EXPECT_THAT(reading.lower("NEED"), ElementsAre(1, 3, 1));
  EXPECT_THAT(reading.lower("LINK"), ElementsAre(2, 2, 4));
  EXPECT_THAT(reading.cost("Y"), ElementsAre(4, 2, 2));
}

TEST(Smps, AColumnMayBeNamedLikeAKeyword) {
  for (const std::string name : {"BL", "SC", "UP"}) {
    for (const std::string opener :
         {"BLOCKS\n BL A LATER 1\n ", "SCENARIOS\n SC A ROOT 1 LATER\n "}) {
      EXPECT_THAT(with_core("Z", name, opener + name + " LINK 7\n").entry(name, "LINK"),
                  ElementsAre(7));
    }
  }
}

TEST(Smps, ANameOfBothAColumnAndASetIsRefused) {
  EXPECT_THAT(with_core("Z", "B", coin("B NEED", "1", "2")).error,
              StartsWith("stoch:3: 'B' names both a column and a set"));
  EXPECT_THAT(with_core("Z", "SPAN", coin("SPAN BAND", "1", "2")).error,
              StartsWith("stoch:3: 'SPAN' names both a column and a set"));
  EXPECT_THAT(with_core("Z", "B", coin("RHS NEED", "1", "2")).lower("NEED"), ElementsAre(1, 2));
}

TEST(Smps, ProbabilitiesNearOneAreKeptOrRescaled) {
  const SmpsReading kept = demand("0.75", "0.71");
  EXPECT_THAT(kept.cost("Y"), ElementsAre(1, 4 * 0.71));
  EXPECT_THAT(
      kept.warnings,
      ElementsAre("stoch:3: the probabilities of NEED total 0.96; keeping them as written"));
  EXPECT_THAT(demand("0.75", "0.79", {.rescale_probabilities = true}).cost("Y"),
              ElementsAre(DoubleEq(100.0 / 104), DoubleEq(316.0 / 104)));
  EXPECT_EQ(demand("0.75", "0.81").error, "stoch:3: the probabilities of NEED total 1.06, not 1");
}

TEST(Smps, AFileWithoutItsEndMustHaveAllItsProbability) {
  const SmpsReading whole(kTwoStageCore, kTwoStageTime, coin("B NEED", "1", "2"));
  EXPECT_THAT(whole.lower("NEED"), ElementsAre(1, 2));
  EXPECT_THAT(whole.warnings,
              ElementsAre(HasSubstr("STOCH line is missing"), HasSubstr("ends without ENDATA")));
  EXPECT_THAT(demand("0.75\nENDATA", "0.7499").error, HasSubstr("cut short"));
  for (std::size_t size = 1; size < kDemand.find("\nENDATA"); ++size) {
    EXPECT_THAT(SmpsReading(kTwoStageCore, kTwoStageTime, kDemand.substr(0, size)).error,
                StartsWith("stoch:"))
        << size;
  }
}

TEST(Smps, ASectionAfterTheEndIsReported) {
  const SmpsReading reading = demand("ENDATA\n", "ENDATA\n" + stoch_of(coin("Y COST", "1", "2")));
  EXPECT_EQ(reading.program.scenarios(), 2);
  EXPECT_THAT(reading.warnings, ElementsAre("stoch:7: ignoring the INDEP section after ENDATA"));
}

TEST(Smps, WhatCannotBeSolvedIsRefusedByName) {
  for (const std::string name : {"CHANCE", "ICC", "SIMPLE", "ROBUST", "PLINQUAD", "NODES"}) {
    EXPECT_THAT(demand("ENDATA", name + "\nENDATA").error, StartsWith("stoch:5: the " + name));
    EXPECT_THAT(demand("ENDATA", "ENDATA\n" + name).error, StartsWith("stoch:6: the " + name));
  }
  for (const std::string name : {"INDEP SUB", "INDEP LINTR", "BLOCKS MVNORMAL", "BLOCKS NORMAL"}) {
    EXPECT_THAT(demand("INDEP DISCRETE", name).error,
                StartsWith("stoch:2: " + name + " is not supported"));
  }
  EXPECT_THAT(with_core("ENDATA", "QUADOBJ\n Y Y 1\nENDATA", "").error,
              StartsWith("core:21: the QUADOBJ section"));
  EXPECT_THAT(two_stages(coin("UI BND Y", "1", "2")).error,
              StartsWith("stoch:3: random UI bounds"));
}

TEST(Smps, AnErrorGivesTheLineAndTheFault) {
  EXPECT_EQ(demand("NEED 7", "WANT 7").error, "stoch:4: unknown row 'WANT'");
  EXPECT_EQ(demand("7 LATER", "x LATER").error, "stoch:4: 'x' is not a number");
  EXPECT_EQ(demand("7 LATER", "inf LATER").error, "stoch:4: the value must be finite here");
  EXPECT_EQ(demand("0.75", "-0.75").error, "stoch:4: the probability -0.75 is negative");
  EXPECT_EQ(demand("DISCRETE", "DISCRETE DIVIDE").error,
            "stoch:2: INDEP has the unknown modifier 'DIVIDE'");
  EXPECT_THAT(demand("B NEED 7", "W NEED 7").error, StartsWith("stoch:4: unknown column 'W'"));
  EXPECT_THAT(demand(" LATER 0.75", "").error, StartsWith("stoch:4: expected a location"));
  EXPECT_THAT(demand("INDEP", "INDIE").error, StartsWith("stoch:2: unknown section 'INDIE'"));
  EXPECT_EQ(two_stages("BLOCKS\n B NEED 1\n").error,
            "stoch:3: a value comes before the first BL line");
  EXPECT_EQ(two_stages(coin("X COST", "1", "2")).error,
            "stoch:4: the cost of column 'X' belongs to the first period, and so cannot vary");
  EXPECT_EQ(two_stages(coin("Y CAP", "1", "2")).error,
            "stoch:3: row 'CAP' uses column 'Y', which belongs to a later period");
  EXPECT_THAT(two_stages(coin("B NEED", "1", "2") + "BLOCKS\n BL A LATER 1\n B NEED 3\n").error,
              StartsWith("stoch:7: the right-hand side of row 'NEED' is already random"));
}

}  // namespace
}  // namespace lshaped::stochastic
