#include "lshaped/lp/basis_file.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <sstream>

#include "lshaped/lp/simplex.h"
#include "tests/support/random_lp.h"
#include "tests/support/temporary_file.h"

namespace lshaped::lp {
namespace {

using ::testing::HasSubstr;
using ::testing::ThrowsMessage;
using enum State;

Model small_model() {
  Model model{.column_names = {"x", "my y", "down", "free"}, .row_names = {"at most", "range"}};
  model.add_row(-kInfinity, 4);
  model.add_row(1, 2);
  model.add_column(1, 0, 5);
  model.add_column(1, 0, 5);
  model.add_column(1, -kInfinity, 5);
  model.add_column(1, -kInfinity, kInfinity);
  return model;
}

Basis read(const std::string& text, const Model& model = small_model()) {
  return read_basis(testing::TemporaryFile(text).path(), model);
}

std::string written(const Model& model, const Basis& basis) {
  std::ostringstream out;
  write_basis(model, basis, out);
  return out.str();
}

TEST(BasisFile, WhatIsNotNamedIsAsInTheSlackBasis) {
  EXPECT_EQ(read("NAME\nENDATA\n"), (Basis{kAtLower, kAtLower, kAtUpper, kAtZero, kBasic, kBasic}));
}

TEST(BasisFile, ReadsFreeFormatWithValuesAndComments) {
  EXPECT_EQ(read("NAME test VALUES\n* note\n XU free range 1.5\r\n UL x _dummy_ 5\nENDATA"),
            (Basis{kAtUpper, kAtLower, kAtUpper, kBasic, kBasic, kAtUpper}));
}

TEST(BasisFile, AOneSidedRowTakesItsFiniteSideUnderEitherCode) {
  const Basis basis = {kAtLower, kBasic, kAtUpper, kAtZero, kAtUpper, kBasic};
  EXPECT_EQ(read("NAME\n XL my y      at most\nENDATA\n"), basis);
  EXPECT_EQ(written(small_model(), basis), "NAME\n XU my y      at most\n UL down\nENDATA\n");
}

TEST(BasisFile, SaysWhereAndWhatIsWrong) {
  for (const auto& [text, message] : std::vector<std::pair<std::string, std::string>>{
           {"ROWS\n", ":1: a basis file starts with NAME"},
           {"NAME\n UL x\n", "ends without ENDATA"},
           {"NAME\n XX x range\nENDATA\n", ":2: expected XU, XL, UL, LL, BS or ENDATA, not 'XX'"},
           {"NAME\n XU x\nENDATA\n", ":2: XU takes a column and a row"},
           {"NAME\n UL z\nENDATA\n", ":2: the model has no column 'z'"},
           {"NAME\n XL x cost\nENDATA\n", ":2: the model has no row 'cost'"},
           {"NAME\n XL x range\n XL free range\nENDATA\n",
            ":3: row 'range' was already named on line 2"},
       }) {
    EXPECT_THAT([&input = text] { read(input); }, ThrowsMessage<Error>(HasSubstr(message)));
  }
}

TEST(BasisFile, RefusesToWriteWhatCouldNotBeReadBack) {
  Model model = small_model();
  EXPECT_THROW(written(model, Basis(6, kBasic)), Error);
  model.column_names[0] = "a long name";
  EXPECT_THROW(written(model, {kAtUpper, kAtLower, kAtUpper, kAtZero, kBasic, kBasic}), Error);
}

TEST(BasisFile, ReadsBackWhatItWrote) {
  for (int seed = 0; seed < 50; ++seed) {
    testing::Dice dice(seed);
    const Model model = testing::random_lp(dice, 9, 12);
    Simplex simplex(model);
    simplex.solve();
    EXPECT_EQ(read(written(model, simplex.basis()), model), simplex.basis());
  }
}

TEST(BasisFile, AColumnOffItsBoundsIsNonbasic) {
  EXPECT_EQ(read("NAME\n BS free _dummy_ 0.0\n BS down _dummy_ 2\n BS x\nENDATA\n"),
            (Basis{kAtLower, kAtLower, kAtUpper, kAtZero, kBasic, kBasic}));
}

}  // namespace
}  // namespace lshaped::lp
