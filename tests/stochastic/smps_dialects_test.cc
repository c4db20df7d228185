// SMPS as other programs write it.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <sstream>
#include <string>

#include "tests/support/smps_reading.h"

namespace lshaped::stochastic {
namespace {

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

// Two equally likely scenarios, each with one record.
std::string scenarios(const std::string& first, const std::string& second) {
  return "SCENARIOS\n SC A ROOT 0.5 LATER\n " + first + "\n SC C ROOT 0.5 LATER\n " + second + '\n';
}

SmpsReading with_core(std::string_view from, std::string_view to, std::string_view sections) {
  return {edited(kTwoStageCore, from, to), kTwoStageTime, stoch_of(sections)};
}

SmpsReading written_and_read(const Program& program, std::string_view core, std::string_view time) {
  std::ostringstream stoch;
  write_stoch(program, testing::TemporaryFile(core).path(), stoch);
  return {core, time, stoch.str()};
}

TEST(SmpsDialects, ANumberAfterAScenariosPeriodIsIgnored) {
  const std::string sections = scenarios("B NEED 1", "B NEED 2");
  const SmpsReading reading = two_stages(edited(sections, "LATER", "LATER -1e+20"));
  EXPECT_THAT(reading.lower("NEED"), ElementsAre(1, 2));
  EXPECT_THAT(reading.warnings, IsEmpty());
  EXPECT_THAT(two_stages(edited(sections, "LATER", "LATER ON")).error,
              StartsWith("stoch:3: expected SC"));
}

TEST(SmpsDialects, AColumnAndTheSetOfBoundsNameTheBoundThatTheCoreGives) {
  const std::string sections = scenarios("Y BND 1", "Y COST 4 bnd 2");
  EXPECT_THAT(two_stages(sections).upper("Y"), ElementsAre(1, 2));
  EXPECT_THAT(two_stages("INDEP ADD\n Y BND 1 0.5\n Y BND 2 0.5\n").upper("Y"),
              ElementsAre(10, 11));
  EXPECT_THAT(with_core("UP BND", "MI BND Y\n UP BND", sections).upper("Y"), ElementsAre(1, 2));
  const SmpsReading lower = with_core("UP BND", "LO BND", sections);
  EXPECT_THAT(lower.lower("Y"), ElementsAre(1, 2));
  EXPECT_THAT(lower.upper("Y"), ElementsAre(kInfinity, kInfinity));
  const SmpsReading fixed = with_core("UP BND", "FX BND", sections);
  EXPECT_THAT(fixed.lower("Y"), ElementsAre(1, 2));
  EXPECT_THAT(fixed.upper("Y"), ElementsAre(1, 2));
  EXPECT_THAT(with_core("UP BND", "LO BND Y 0\n UP BND", sections).error,
              StartsWith("stoch:4: the core gives column 'Y' two bounds"));
  EXPECT_THAT(with_core("BND Y", "BND Z", sections).error,
              StartsWith("stoch:4: the core gives column 'Y' no value"));
}

TEST(SmpsDialects, ARowGoesBeforeASetOfBoundsOfTheSameName) {
  EXPECT_THAT(with_core("BND Y", "NEED Y", scenarios("Y NEED 1", "Y NEED 2")).entry("Y", "NEED"),
              ElementsAre(1, 2));
}

TEST(SmpsDialects, LintranIsLintr) {
  const Program program =
      two_stages("BLOCKS LINTRAN\n BL V LATER\n Y COST 7\n RV U UNIFORM 0 LATER 1\n Y COST 2\n")
          .program;
  ASSERT_EQ(program.continuous_factors.size(), 1);
  EXPECT_THAT(program.continuous_factors[0].constants, ElementsAre(7));
  EXPECT_THAT(program.continuous_factors[0].loadings.entries, ElementsAre(lp::Entry{0, 2}));
}

constexpr std::string_view kLongPeriods =
    "TIME\nPERIODS\n X CAP\tThe first stage\n Y NEED Stage number 2\nENDATA\n";
constexpr std::string_view kExplicit = R"(TIME
PERIODS EXPLICIT
 The first stage
 Stage number 2
ROWS
 COST The first stage
 CAP The first stage
 NEED Stage number 2
 BAND Stage number 2
 LINK Stage  number 2
COLS
 X The first stage
 Y Stage number 2
 Z Stage number 2
ENDATA
)";

TEST(SmpsDialects, APeriodsNameMayHoldBlanks) {
  for (const std::string_view time : {kLongPeriods, kExplicit}) {
    for (const char* sections : {
             "INDEP\n B NEED 1 Stage number 2 0.5\n B NEED 2 STAGE\tNUMBER 2 0.5\n",
             "BLOCKS\n BL V Stage number 2 0.5\n B NEED 1\n BL V Stage number 2 0.5\n B NEED 2\n",
             "SCENARIOS\n SC A ROOT 0.5 Stage number 2\n B NEED 1\n"
             " SC C ROOT 0.5 Stage number 2 0\n B NEED 2\n",
         }) {
      const SmpsReading reading(kTwoStageCore, time, stoch_of(sections));
      EXPECT_THAT(reading.program.stage_names, ElementsAre("The first stage", "Stage number 2"));
      EXPECT_THAT(reading.program.column_stages, ElementsAre(0, 1, 1));
      EXPECT_THAT(reading.lower("NEED"), ElementsAre(1, 2));
      EXPECT_THAT(reading.warnings, IsEmpty());
      EXPECT_THAT(written_and_read(reading.program, kTwoStageCore, time).lower("NEED"),
                  ElementsAre(1, 2));
    }
    const SmpsReading linear(kTwoStageCore, time,
                             stoch_of("BLOCKS LINTR\n BL V Stage number 2\n Y COST 7\n"
                                      " RV U NORMAL 0 Stage number 2 1\n Y COST 2\n"));
    EXPECT_EQ(linear.program.continuous_factors.size(), 1) << linear.error;
  }
}

TEST(SmpsDialects, TheEndOfAFixedRowsNameIsNotTakenForAPeriod) {
  const SmpsReading reading(
      "ROWS\n N  COST\n G  R\n G  R 2\nCOLUMNS\n    X         R         1\n    Y         R 2       "
      "1\nENDATA\n",
      "PERIODS\n    X         R                        T1\n    Y         R 2                      "
      "T2\nENDATA\n",
      "");
  EXPECT_THAT(reading.program.row_stages, ElementsAre(0, 1));
}

// The same as kTwoStageCore, but for which limit of BAND is its right-hand side.
constexpr std::string_view kLpCore = R"(\* Written by a modelling system *\
min
 COST: X + 4 Y + 0 Z
s.t.
 CAP: X <= 10
 NEED: 2 X + 3 Y >= 5
 BAND: 6 <= Y <= 8
 LINK: Z = 6
bounds
 Y <= 9
end
)";

TEST(SmpsDialects, TheCoreMayBeInTheLpFormat) {
  const std::string sections = scenarios("RHS NEED 1 LINK 2\n Y COST 3", "X NEED 7\n UP Y 4");
  const std::string_view uncommented = kLpCore.substr(kLpCore.find("min"));
  for (const SmpsReading& reading : {SmpsReading(kLpCore, kTwoStageTime, stoch_of(sections)),
                                     SmpsReading(uncommented, kTwoStageTime, stoch_of(sections))}) {
    testing::expect_same_numbers(reading.form, two_stages(sections).form);
    testing::expect_same_numbers(written_and_read(reading.program, kLpCore, kTwoStageTime).form,
                                 reading.form);
    EXPECT_THAT(reading.warnings, IsEmpty());
  }
  const SmpsReading band(kLpCore, kExplicit, stoch_of("INDEP\n RHS BAND 1 0.5\n RHS BAND 2 0.5\n"));
  EXPECT_THAT(band.lower("BAND"), ElementsAre(1, 2));
  EXPECT_THAT(band.upper("BAND"), ElementsAre(3, 4));
  EXPECT_THAT(SmpsReading(edited(kLpCore, "0 Z", "[ Z^2 ] / 2"), kTwoStageTime, "").error,
              StartsWith("core:3: quadratic terms are not supported"));
}

TEST(SmpsDialects, RandomLimitsFrom1e20AreInfinite) {
  EXPECT_THAT(two_stages(scenarios("UP Y 1e20", "UP Y 9e19")).upper("Y"),
              ElementsAre(kInfinity, 9e19));
  EXPECT_THAT(two_stages(scenarios("SPAN BAND 1e20", "SPAN BAND 1")).lower("BAND"),
              ElementsAre(-kInfinity, 7));
  EXPECT_THAT(two_stages(scenarios("Y COST 1e20", "Y COST 2")).cost("Y"), ElementsAre(5e19, 1));

  const SmpsReading waived = two_stages(scenarios("B NEED 1", "B NEED -1e20"));
  EXPECT_THAT(waived.lower("NEED"), ElementsAre(1, -kInfinity));
  EXPECT_THAT(written_and_read(waived.program, kTwoStageCore, kTwoStageTime).lower("NEED"),
              ElementsAre(1, -kInfinity));
  for (const char* impossible : {"B NEED 1e20", "B LINK 1e20", "B BAND 1e20", "LO Y 1e20"}) {
    EXPECT_THAT(two_stages(scenarios(impossible, "Y COST 1")).error, HasSubstr("must be finite"));
  }
}

}  // namespace
}  // namespace lshaped::stochastic
