#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <sstream>
#include <string>
#include <utility>
#include <vector>

#include "lshaped/lp/mps.h"
#include "tests/support/reading.h"

namespace lshaped::lp {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::ThrowsMessage;

std::string written(const Model& model) {
  std::ostringstream out;
  write_mps(model, out);
  return out.str();
}

// Checks that the numbers come back exactly.
Model round_trip(const Model& model) {
  const std::string text = written(model);
  SCOPED_TRACE(text);
  Model result = testing::model_of(text);
  testing::expect_same_numbers(result, model);
  return result;
}

Model with_names(std::vector<std::string> columns, std::vector<std::string> rows) {
  Model model{.column_names = std::move(columns), .row_names = std::move(rows)};
  model.add_row(1, 2);
  model.add_row(3, 3);
  model.add_column(4, 0, 5, {{{0, 6}, {1, 7}}});
  model.add_column(8, -kInfinity, kInfinity, {{{1, 9}}});
  return model;
}

TEST(WriteMps, PutsFieldsInTheirFixedColumns) {
  Model model{.sense = Sense::kMaximize, .constant = 7, .name = "TINY"};
  model.add_row(1, 4);
  model.add_column(2.5, 0, 3, {{{0, -1}}});
  EXPECT_EQ(written(model), R"(NAME          TINY
OBJSENSE
    MAX
ROWS
 N  OBJ
 G  R0
COLUMNS
    C0        OBJ       2.5
    C0        R0        -1
RHS
    RHS       OBJ       -7
    RHS       R0        1
RANGES
    RNG       R0        3
BOUNDS
 UP BND       C0        3
ENDATA
)");
}

TEST(WriteMps, EveryKindOfRowAndColumnComesBack) {
  const std::pair<double, double> limits[] = {{0, kInfinity},  {-kInfinity, kInfinity},
                                              {-kInfinity, 0}, {-kInfinity, -2},
                                              {-2, kInfinity}, {0, 0},
                                              {0, 1},          {-3, -3},
                                              {-5, -2},        {0.1, 0.3},
                                              {-1e9, 1e-9}};
  Model model{.sense = Sense::kMaximize, .constant = -1.0 / 3};
  for (const auto& [lower, upper] : limits) model.add_row(lower, upper);
  int row = 0;
  for (const auto& [lower, upper] : limits) {
    model.add_column(0.1 * row, lower, upper, {{{row, 1e-300}}});
    model.integer_columns.push_back(model.add_column(0, lower, upper, {{{row, 2.0 / 7}}}));
    ++row;
  }
  model.add_column(0, 0, -1);
  EXPECT_EQ(round_trip(model).columns(), 23);
}

TEST(WriteMps, AnEmptyModelComesBack) { EXPECT_EQ(round_trip({}).columns(), 0); }

TEST(WriteMps, NamesComeBack) {
  const std::vector<std::string> cases[] = {{"a b", "c  d"}, {"x[1,2]", "a_rather_long_name"},
                                            {"RHS", "BND"},  {"1", "2"},
                                            {"$a", "$b"},    {"MARKER", "ENDATA"},
                                            {"é", "ü"}};
  for (const std::vector<std::string>& names : cases) {
    const Model model = round_trip(with_names(names, names));
    EXPECT_EQ(model.column_names, names);
    EXPECT_EQ(model.row_names, names);
  }
}

TEST(WriteMps, BlanksBecomeUnderscoresUnlessAllNamesFitTheFixedLayout) {
  EXPECT_THAT(round_trip(with_names({"a b", "longer than 8"}, {"r 1", "r 2"})).column_names,
              ElementsAre("a_b", "longer_than_8"));
  EXPECT_THAT(round_trip(with_names({"é", "a b"}, {"r 1", "r 2"})).row_names,
              ElementsAre("r_1", "r_2"));
}

TEST(WriteMps, RepeatedAndEmptyNamesAreMadeDistinct) {
  const Model model = round_trip(with_names({"x", "x"}, {"", "OBJ"}));
  EXPECT_THAT(model.column_names, ElementsAre("x", "x_1"));
  EXPECT_THAT(model.row_names, ElementsAre("_0", "OBJ"));
  EXPECT_EQ(model.objective_name, "OBJ_2");
}

TEST(WriteMps, RefusesARowWithCrossedLimits) {
  Model model;
  model.add_row(2, 1);
  EXPECT_THAT([&] { written(model); }, ThrowsMessage<Error>(HasSubstr("R0 has crossed limits")));
}

TEST(WriteMps, ALimitFrom1e20IsWrittenAsNone) {
  Model model;
  model.add_row(-1e20, 5);
  model.add_row(5, 1e25);
  model.add_column(1e25, -1e20, 9e19);
  const Model again = testing::model_of(written(model));
  EXPECT_EQ(again.row_lower, std::vector<double>({-kInfinity, 5}));
  EXPECT_EQ(again.row_upper, std::vector<double>({5, kInfinity}));
  EXPECT_EQ(again.column_lower[0], -kInfinity);
  EXPECT_EQ(again.column_upper[0], 9e19);
  EXPECT_EQ(again.cost[0], 1e25);
}

TEST(WriteMps, HugeLimitsThatWouldNotComeBackAreRefused) {
  Model wide;
  wide.add_row(-9e19, 9e19);
  EXPECT_THAT([&] { written(wide); },
              ThrowsMessage<Error>(HasSubstr("R0 has limits 1e20 or more")));
  Model far;
  far.add_column(1, 1e20, kInfinity);
  EXPECT_THAT([&] { written(far); }, ThrowsMessage<Error>(HasSubstr("C0 must have a magnitude")));
}

}  // namespace
}  // namespace lshaped::lp
