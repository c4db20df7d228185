#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <string>

#include "tests/support/smps_reading.h"

namespace lshaped::stochastic {
namespace {

using testing::edited;
using ::testing::ElementsAre;
using ::testing::IsEmpty;
using testing::kTwoStageCore;
using testing::kTwoStageTime;
using testing::SmpsReading;
using ::testing::StartsWith;

constexpr std::string_view kExplicit = R"(TIME TWO
PERIODS EXPLICIT
 NOW
 LATER
ROWS
 COST NOW
 LINK NOW
 CAP NOW
 NEED LATER
 BAND LATER
COLUMNS
 Y LATER
 Z NOW
 X NOW
ENDATA
)";

SmpsReading implicit(std::string_view from, std::string_view to) {
  return {kTwoStageCore, edited(kTwoStageTime, from, to), ""};
}

std::string explicit_error(std::string_view from, std::string_view to) {
  return SmpsReading(kTwoStageCore, edited(kExplicit, from, to), "").error;
}

TEST(SmpsTime, AnImplicitPeriodRunsUntilTheNextStarts) {
  for (const SmpsReading& reading : {
           SmpsReading(kTwoStageCore, kTwoStageTime, ""),
           implicit("PERIODS", "PERIODS IMPLICIT"),
           implicit("PERIODS", "PERIODS LP"),
           implicit("PERIODS", "PERIODS\tIP\r"),
           implicit("TIME TWO", "TIME"),
           implicit("TIME TWO", "TIME ANOTHER"),
           implicit("X CAP", "X COST"),
           implicit("ENDATA\n", "ENDATA"),
       }) {
    EXPECT_THAT(reading.program.stage_names, ElementsAre("NOW", "LATER")) << reading.error;
    EXPECT_THAT(reading.program.row_stages, ElementsAre(0, 1, 1, 1));
    EXPECT_THAT(reading.program.column_stages, ElementsAre(0, 1, 1));
    EXPECT_EQ(reading.program.scenarios(), 1);
    EXPECT_THAT(reading.warnings, IsEmpty());
  }
}

TEST(SmpsTime, TheObjectiveStandsForTheFirstRowWhereverItIs) {
  const std::string core =
      edited(edited(kTwoStageCore, " N COST\n", ""), "COLUMNS", " N COST\nCOLUMNS");
  const SmpsReading reading(core, edited(kTwoStageTime, "CAP", "COST"), "");
  EXPECT_THAT(reading.program.row_stages, ElementsAre(0, 1, 1, 1));
}

TEST(SmpsTime, AFirstPeriodThatSharesItsRowWithTheSecondHasNoRows) {
  EXPECT_THAT(implicit("NEED", "CAP").program.row_stages, ElementsAre(1, 1, 1, 1));
}

TEST(SmpsTime, AFirstPeriodThatStartsLateTakesInWhatComesBeforeWithAWarning) {
  const SmpsReading reading(testing::kThreeStageCore,
                            edited(testing::kThreeStageTime, " X1 R1 T1\n", ""), "");
  EXPECT_THAT(reading.program.column_stages, ElementsAre(0, 0, 1));
  EXPECT_THAT(reading.warnings, ElementsAre(StartsWith("time:3: the first period starts at 'X2'")));
}

TEST(SmpsTime, ExplicitPeriodsIgnoreTheOrderOfTheCore) {
  const Program program = SmpsReading(kTwoStageCore, kExplicit, "").program;
  EXPECT_THAT(program.row_stages, ElementsAre(0, 1, 1, 0));
  EXPECT_THAT(program.column_stages, ElementsAre(0, 1, 0));
  EXPECT_THAT(program.first_stage_columns(), ElementsAre(0, 2));
}

TEST(SmpsTime, AnErrorGivesTheLineAndTheFault) {
  EXPECT_EQ(implicit("Y NEED", "W NEED").error, "time:4: unknown column 'W'");
  EXPECT_EQ(implicit("NEED", "WANT").error, "time:4: unknown row 'WANT'");
  EXPECT_EQ(implicit("LATER", "NOW").error, "time:4: period 'NOW' is named twice");
  EXPECT_EQ(implicit("NEED", "BAND").error,
            "time:4: row 'NEED' uses column 'Y', which belongs to a later period");
  EXPECT_THAT(implicit(" LATER", "").error, StartsWith("time:4: expected a period's first"));
  EXPECT_THAT(implicit("ENDATA", " X CAP LAST\nENDATA").error,
              StartsWith("time:5: the periods are out of order"));
  EXPECT_THAT(implicit("ENDATA\n", "").error, StartsWith("time:4: the file ends without ENDATA"));
  EXPECT_THAT(implicit("PERIODS", "INDEP").error, StartsWith("time:2: expected PERIODS"));
  EXPECT_EQ(explicit_error(" Z NOW\n", ""), "time:14: column 'Z' is in no period");
  EXPECT_EQ(explicit_error("Z NOW", "Z SOON"), "time:13: unknown period 'SOON'");
  EXPECT_EQ(explicit_error("Z NOW", "Y NOW"), "time:13: 'Y' is put in two periods");
}

}  // namespace
}  // namespace lshaped::stochastic
