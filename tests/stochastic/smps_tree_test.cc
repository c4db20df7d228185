#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <string>

#include "tests/support/smps_reading.h"

namespace lshaped::stochastic {
namespace {

using testing::edited;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;
using testing::SmpsReading;
using ::testing::StartsWith;
using testing::three_stages;
using testing::two_stages;

constexpr std::string_view kFamily = R"(SCENARIOS
 SC 1 'ROOT' 0.5 NOW
  B NEED 1 LINK 2
  UP BND Y 3
 SC 2 1 0.25 LATER
  B NEED 4
 SC 3 2 0.125 LATER
 SC 4 ROOT 0.125 LATER
)";

constexpr std::string_view kTree = R"(SCENARIOS DISCRETE
 SC A ROOT 0.125 T1
  B R2 20 R3 30
 SC B A 0.25 T3
  B R3 31
 SC C B 0.5 T2
  B R2 21
 SC D C 0.125 T3
  B R3 32
)";

constexpr std::string_view kIndependent = R"(INDEP DISCRETE
 B R3 30 0.25
 B R3 31 0.75
 B R2 20 0.5
 B R2 21 0.5
)";

TEST(SmpsScenarios, WhatAScenarioOmitsComesFromItsParent) {
  const SmpsReading reading = two_stages(kFamily);
  EXPECT_THAT(reading.lower("NEED"), ElementsAre(1, 4, 4, 5));
  EXPECT_THAT(reading.lower("LINK"), ElementsAre(2, 2, 2, 6));
  EXPECT_THAT(reading.upper("Y"), ElementsAre(3, 3, 3, 9));
  EXPECT_THAT(reading.cost("Y"), ElementsAre(2, 1, 0.5, 0.5));
}

TEST(SmpsScenarios, AnOmissionDrawsAWarningWhereTheCoreMayBeMeant) {
  EXPECT_THAT(
      two_stages(kFamily).warnings,
      ElementsAre("stoch:6: the scenario omits the right-hand side of row 'LINK', and takes "
                  "its parent's value; if the core's is meant, use --inherit-from-core"));
  EXPECT_THAT(two_stages(kFamily, {.inherit_from_core = true}).warnings, IsEmpty());
  EXPECT_THAT(three_stages(kTree).warnings, IsEmpty());  // Its parents shape the tree.
  // LINK is 6 in the core too.
  EXPECT_THAT(two_stages("SCENARIOS\n SC A ROOT 0.5 LATER\n B NEED 1 LINK 6\n"
                         " SC C A 0.5 LATER\n B NEED 2\n")
                  .warnings,
              IsEmpty());
}

TEST(SmpsScenarios, OnRequestItComesFromTheCore) {
  const SmpsOptions from_core = {.inherit_from_core = true};
  EXPECT_THAT(two_stages(kFamily, from_core).lower("NEED"), ElementsAre(1, 4, 5, 5));
  const SmpsReading tree = three_stages(kTree, from_core);
  EXPECT_THAT(tree.lower("R2"), ElementsAre(20, 21));
  EXPECT_THAT(tree.lower("R3"), ElementsAre(30, 31, 3, 32));
}

TEST(SmpsScenarios, AModifierInAChildActsOnTheCoreAndNotTheParent) {
  EXPECT_THAT(two_stages(edited(kFamily, "SCENARIOS", "SCENARIOS DISCRETE ADD")).lower("NEED"),
              ElementsAre(6, 9, 9, 5));
  EXPECT_THAT(two_stages(edited(kFamily, "SCENARIOS", "SCENARIOS MULTIPLY")).lower("NEED"),
              ElementsAre(5, 20, 20, 5));
}

TEST(SmpsScenarios, FirstStageValuesMayBeRestatedOrChangedForAll) {
  const SmpsReading reading = two_stages(R"(SCENARIOS
 SC A ROOT 0.5 NOW
  B CAP 12 NEED 1
  X COST 1 CAP 7
 SC B A 0.5 LATER
  B CAP 12 NEED 2
)");
  EXPECT_THAT(reading.upper("CAP"), ElementsAre(12));
  EXPECT_THAT(reading.entry("X", "CAP"), ElementsAre(7));
  EXPECT_THAT(reading.lower("NEED"), ElementsAre(1, 2));
  EXPECT_THAT(reading.warnings, IsEmpty());
}

TEST(SmpsScenarios, TheFirstStageCannotDifferByOmission) {
  EXPECT_THAT(
      two_stages("SCENARIOS\n SC A ROOT 0.5 LATER\n B CAP 12\n SC B ROOT 0.5 LATER\n").error,
      StartsWith("stoch:5: the first period cannot vary"));
}

TEST(SmpsScenarios, TwoStageScenariosAreIndependentOfOtherSections) {
  const SmpsReading reading =
      two_stages(std::string(kFamily) + "INDEP\n B BAND 1 0.5\n B BAND 2 0.5\n");
  EXPECT_THAT(reading.lower("NEED"), ElementsAre(1, 1, 4, 4, 4, 4, 5, 5));
  EXPECT_THAT(reading.upper("BAND"), ElementsAre(1, 2, 1, 2, 1, 2, 1, 2));
}

TEST(SmpsScenarios, ANodeHasTheProbabilityOfTheScenariosThroughIt) {
  const SmpsReading reading = three_stages(kTree);
  EXPECT_EQ(reading.program.scenarios(), 4);
  EXPECT_THAT(reading.program.tree.parents, ElementsAre(-1, 0, 1, 1, 0, 4, 4));
  EXPECT_THAT(reading.lower("R2"), ElementsAre(20, 21));
  EXPECT_THAT(reading.cost("X2"), ElementsAre(0.375, 0.625));
  EXPECT_THAT(reading.lower("R3"), ElementsAre(30, 31, 31, 32));
  EXPECT_THAT(reading.cost("X3"), ElementsAre(0.125, 0.25, 0.5, 0.125));
}

TEST(SmpsScenarios, ChildrenOfTheRootShareTheCoreUntilTheyBranch) {
  const SmpsReading reading = three_stages(
      "SCENARIOS\n SC A ROOT 0.25 T3\n B R3 30\n SC B ROOT 0.25 T3\n SC C ROOT 0.5 T2\n B R2 20\n");
  EXPECT_THAT(reading.lower("R2"), ElementsAre(2, 20));
  EXPECT_THAT(reading.cost("X2"), ElementsAre(0.5, 0.5));
  EXPECT_THAT(reading.lower("R3"), ElementsAre(30, 3, 3));
}

TEST(SmpsScenarios, AValueBeforeTheBranchIsTheParents) {
  EXPECT_THAT(three_stages(edited(kTree, "R3 31", "R3 31 R2 20")).warnings, IsEmpty());
  const SmpsReading reading = three_stages(edited(kTree, "R3 31", "R3 31 R2 99"));
  EXPECT_THAT(reading.lower("R2"), ElementsAre(20, 21));
  EXPECT_THAT(reading.warnings,
              ElementsAre(StartsWith("stoch:6: ignoring the right-hand side of row 'R2'")));
}

TEST(SmpsScenarios, AFileWithoutItsEndIsRefusedIfItsLastScenarioIsShort) {
  const std::string text =
      "STOCH\nSCENARIOS\n SC A ROOT 0.5 LATER\n B NEED 1\n SC B ROOT 0.25 LATER\n B NEED 2\n"
      " SC C ROOT 0.25 LATER\n";
  const auto read = [](const std::string& stoch) {
    return SmpsReading(testing::kTwoStageCore, testing::kTwoStageTime, stoch);
  };
  EXPECT_EQ(read(text).error, "stoch:7: the file ends without ENDATA; is it cut short?");
  EXPECT_THAT(read(text + " B NEED 3").error, StartsWith("stoch:8: the file ends within a line"));
  EXPECT_THAT(read(text + " B NEED 3\n").lower("NEED"), ElementsAre(1, 2, 3));
}

TEST(SmpsScenarios, AnErrorGivesTheLineAndTheFault) {
  const auto error = [](std::string_view from, std::string_view to) {
    return three_stages(edited(kTree, from, to)).error;
  };
  EXPECT_EQ(error("B A", "B C"), "stoch:5: the parent 'C' is neither ROOT nor an earlier scenario");
  EXPECT_EQ(error("B A", "B B"), "stoch:5: scenario 'B' is its own parent");
  EXPECT_EQ(error("D C", "A C"), "stoch:9: scenario 'A' is declared twice");
  EXPECT_EQ(error("T2", "T9"), "stoch:7: unknown period 'T9'");
  EXPECT_THAT(error(" T2", ""), StartsWith("stoch:7: expected SC"));
  EXPECT_THAT(error("R3 32", "R3 32\nINDEP\n X3 COST 1 1"),
              StartsWith("stoch:3: with more than two periods, SCENARIOS together with INDEP"));
}

TEST(SmpsStages, AFactorWithoutAPeriodIsKnownInTheStageOfItsLocation) {
  const SmpsReading reading = three_stages(kIndependent);
  EXPECT_THAT(reading.lower("R2"), ElementsAre(20, 21));
  EXPECT_THAT(reading.lower("R3"), ElementsAre(30, 31, 30, 31));
  EXPECT_THAT(reading.cost("X3"), ElementsAre(0.125, 0.375, 0.125, 0.375));
}

TEST(SmpsStages, AnEarlyLabelIsFollowedWithAWarning) {
  const SmpsReading reading = three_stages("INDEP\n B R3 30 T2 0.25\n B R3 31 T2 0.75\n");
  EXPECT_THAT(reading.cost("X2"), ElementsAre(0.25, 0.75));
  EXPECT_THAT(reading.lower("R3"), ElementsAre(30, 31));
  EXPECT_THAT(reading.warnings, ElementsAre(HasSubstr("period 'T3' but is labelled 'T2'")));
}

TEST(SmpsStages, TheFirstOutcomeMustHaveThePeriodOfTheOthers) {
  EXPECT_EQ(three_stages("INDEP\n B R3 30 T3 0.25\n B R3 31 T2 0.75\n").error,
            "stoch:4: 'R3' has another period on line 3");
  EXPECT_EQ(three_stages("INDEP\n B R3 30 0.25\n B R3 31 T2 0.75\n").error,
            "stoch:4: 'R3' has a period here, but no known one on line 3");
}

TEST(SmpsStages, ALateLabelIsRefused) {
  EXPECT_THAT(three_stages("INDEP\n B R2 20 T3 0.5\n B R2 21 T3 0.5\n").error,
              StartsWith("stoch:4: the right-hand side of row 'R2' is needed in period 'T2'"));
}

TEST(SmpsStages, AnUnknownLabelGivesWayToTheLocation) {
  const SmpsReading reading = three_stages(edited(kIndependent, "30", "30 SOON"));
  EXPECT_THAT(reading.cost("X2"), ElementsAre(0.5, 0.5));
  EXPECT_THAT(reading.warnings, ElementsAre("stoch:3: ignoring the unknown period 'SOON'"));
}

TEST(SmpsStages, ARandomRangeFollowsARightHandSideThatALaterBlockRestates) {
  const SmpsReading reading = three_stages(R"(INDEP
 RANGES R2 1 T2 0.5
 RANGES R2 3 T2 0.5
BLOCKS
 BL LAST T3 1
  B R2 20 R3 30
)");
  EXPECT_THAT(reading.lower("R2"), ElementsAre(20, 20));
  EXPECT_THAT(reading.upper("R2"), ElementsAre(21, 23));
}

}  // namespace
}  // namespace lshaped::stochastic
