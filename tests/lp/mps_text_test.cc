#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <string>

#include "lshaped/lp/mps.h"
#include "tests/support/reading.h"

namespace lshaped::lp {
namespace {

using testing::edited;
using ::testing::ElementsAre;
using ::testing::EndsWith;
using testing::gzipped;
using ::testing::HasSubstr;
using testing::model_of;
using testing::MpsReading;
using ::testing::StartsWith;
using testing::translated;

constexpr std::string_view kText =
    "NAME ONE\nROWS\n N COST\n G NEED\nCOLUMNS\n X COST 2 NEED 3\nRHS\n B NEED 4\nENDATA\n";

void expect_the_model(std::string_view bytes) {
  SCOPED_TRACE(::testing::PrintToString(bytes));
  Model expected;
  expected.add_row(4, kInfinity);
  expected.add_column(2, 0, kInfinity, {{{0, 3}}});
  testing::expect_same_numbers(model_of(bytes), expected);
}

std::string with_cost(const std::string& word) { return edited(kText, "2", word); }

TEST(MpsText, AnyLineEndsAndBlanksWillDo) {
  expect_the_model(translated(kText, '\n', "\r\n"));
  expect_the_model(translated(kText, '\n', "\r"));
  expect_the_model(translated(kText, '\n', "  \n \n"));
  expect_the_model(translated(kText, ' ', "\t"));
  expect_the_model(translated(kText, ' ', "\u00a0"));
  expect_the_model(edited(kText, "ENDATA\n", "ENDATA"));
  expect_the_model(edited(kText, "ENDATA\n", "ENDATA\x1a"));
}

TEST(MpsText, TheWholeFileMayBeIndented) {
  expect_the_model("  " + translated(kText, '\n', "\n  "));
}

TEST(MpsText, LinesAreCountedAlikeWithAnyEnding) {
  for (const char* ending : {"\n", "\r\n", "\r"}) {
    EXPECT_EQ(MpsReading(translated("* note\n\n" + with_cost("two"), '\n', ending)).error,
              "mps:8: 'two' is not a number");
  }
}

TEST(MpsText, ANameOfAnyLengthIsKeptWhole) {
  for (std::size_t length = 1; length < 200; ++length) {
    const std::string name(length, 'x');
    const Model model = model_of(edited(kText, "X", name));
    EXPECT_THAT(model.column_names, ElementsAre(name));
    EXPECT_THAT(model.cost, ElementsAre(2));
  }
}

TEST(MpsText, EncodingsAreDetected) {
  std::string little_endian;
  std::string big_endian;
  for (const char c : kText) {
    little_endian += {c, '\0'};
    big_endian += {'\0', c};
  }
  expect_the_model("\xff\xfe" + little_endian);
  expect_the_model("\xfe\xff" + big_endian);
  expect_the_model(little_endian);
  expect_the_model("\xef\xbb\xbf" + std::string(kText));
  expect_the_model("* \x93quoted\x94\n" + std::string(kText));
  for (const char* name : {"caf\xc3\xa9", "caf\xe9"}) {
    EXPECT_THAT(model_of(edited(kText, "X", name)).column_names, ElementsAre("café"));
  }
}

TEST(MpsText, GzipIsKnownByItsContent) {
  expect_the_model(gzipped(kText));
  expect_the_model(gzipped(kText.substr(0, 50)) + gzipped(kText.substr(50)));
}

TEST(MpsText, DamagedGzipIsRefused) {
  std::string packed = gzipped(kText);
  const std::string message = "mps:1: the gzip data is damaged or cut short";
  EXPECT_EQ(MpsReading(packed.substr(0, packed.size() / 2)).error, message);
  packed[packed.size() - 6] ^= 1;  // In the checksum.
  EXPECT_EQ(MpsReading(packed).error, message);
}

TEST(MpsText, WhatIsNotTextIsNamed) {
  EXPECT_THAT(MpsReading("BZh91AY").error, StartsWith("mps:1: the file is packed with bzip2"));
  EXPECT_THAT(MpsReading(with_cost({'2', '\0'})).error, StartsWith("mps:6: a zero byte"));
  EXPECT_EQ(MpsReading("").error, "mps:1: the file is empty");
  EXPECT_THAT(MpsReading(with_cost(std::string(70'000, '2'))).error,
              StartsWith("mps:6: the line is longer than the limit"));
}

TEST(MpsText, AMissingFileIsNamed) {
  const std::string path = testing::TemporaryFile("").path();
  EXPECT_THAT([&] { read_mps(path); },
              ::testing::ThrowsMessage<Error>(StartsWith(path + ": cannot read the file")));
}

TEST(MpsText, NumbersAreRoundedAsTheCompilerRoundsThem) {
  const std::pair<const char*, double> cases[] = {
      {"+2.", 2},
      {"-.1", -0.1},
      {"007", 7},
      {"1.5E+2", 150},
      {"1.5D-2", 0.015},
      {"1e-400", 0},
      {"123456.789012345", 123456.789012345},
      {"0.30000000000000004", 0.30000000000000004},
      {"98765432109876543210123", 98765432109876543210123.0},
  };
  for (const auto& [word, value] : cases) {
    EXPECT_THAT(model_of(with_cost(word)).cost, ElementsAre(value)) << word;
  }
}

TEST(MpsText, ANumberIsNeverReadInPart) {
  for (const std::string word : {"1.2.3", "1e", "--1", "-", ".", "0x10", "nan", "1/3", "5%"}) {
    EXPECT_EQ(MpsReading(with_cost(word)).error, "mps:6: '" + word + "' is not a number");
  }
  EXPECT_THAT(MpsReading(with_cost("2,5")).error, HasSubstr("'2,5' has a decimal comma"));
}

TEST(MpsText, WarningsOfOneKindAreCountedAfterTheThird) {
  const MpsReading reading(edited(kText, "NEED 4", "NEED 4 NEED 5 NEED 6 NEED 7 NEED 8 NEED 9"));
  ASSERT_EQ(reading.warnings.size(), 3);
  EXPECT_THAT(reading.warnings.back(), EndsWith("(and 2 more like this)"));
}

}  // namespace
}  // namespace lshaped::lp
