// Integer stochastic programs, against enumeration of the extensive form.

#include <map>

#include "lshaped/stochastic/solve.h"
#include "tests/support/enumeration.h"
#include "tests/support/random_program.h"

namespace lshaped::stochastic {
namespace {

using testing::Dice;
using testing::Enumeration;
using testing::seed_count;

void make_integer(Program& program, int column, double lower, double upper) {
  program.core.integer_columns.push_back(column);
  program.core.column_lower[column] = lower;
  program.core.column_upper[column] = upper;
}

Program with_integer_first_stage(Dice& dice) {
  Program program = testing::random_program(dice, {.size = 3, .factors = 2, .outcomes = 3});
  for (const int j : program.first_stage_columns()) {
    if (j == 0 || dice.percent(70)) make_integer(program, j, -2, 2);
  }
  return program;
}

// A binary first stage, and one second-stage column that is integer in each of a few scenarios.
Program with_integer_recourse(Dice& dice) {
  Program program = testing::random_program(dice, {.size = 3, .factors = 2, .outcomes = 2});
  const std::vector<int> first = program.first_stage_columns();
  for (const int j : first) make_integer(program, j, 0, 1);
  const auto column = static_cast<int>(first.size());
  make_integer(program, column, -1, 1);
  for (Factor& factor : program.factors) {
    for (auto& [place, value] : factor.outcomes.values.entries) {
      const Location& location = program.locations[place];
      if (location.kind == Location::Kind::kRhsShift) value /= 2;
      if (location.column != column) continue;
      if (location.kind == Location::Kind::kColumnLower) value = dice.between(-1, 0);
      if (location.kind == Location::Kind::kColumnUpper) value = dice.between(0, 1);
    }
  }
  return program;
}

Options combination(int number) {
  Options options;
  options.recourse = static_cast<Recourse>(number % 7);
  options.method = static_cast<Method>(number % 5);
  options.cuts = number % 3;
  options.threads = 1;
  return options;
}

// Several binary columns act on one row, so the master has a tender.
Program with_one_tender(Dice& dice, bool has_integer_recourse) {
  Program program{.stage_names = {"build", "use"}, .row_stages = {1}};
  program.core.add_row(0, kInfinity);
  for (int j = 0; j < 5; ++j) {
    program.core.add_column(dice.between(2, 9), 0, 1, {{{0, dice.between(2, 20) / 3.0}}});
    program.core.integer_columns.push_back(j);
  }
  const int shortfall = program.core.add_column(dice.between(1, 4), 0, 6, {{{0, 1}}});
  if (has_integer_recourse) program.core.integer_columns.push_back(shortfall);
  program.column_stages = {0, 0, 0, 0, 0, 1};
  program.locations = {{Location::Kind::kRhsShift, 0}};
  Outcomes& demands = program.factors.emplace_back().outcomes;
  for (int k = 0; k < 2; ++k) demands.add(0.5, {{{0, dice.between(5, 40) / 2.0}}});
  return program;
}

TEST(IntegerTenders, AgreeWithEnumeration) {
  for (int seed = 0; seed < seed_count(200); ++seed) {
    Dice dice(seed);
    const Program program = with_one_tender(dice, seed % 2 == 0);
    EXPECT_TRUE(Enumeration(extensive_form(program)).agrees_with(solve(program, combination(seed))))
        << "seed " << seed;
  }
}

void expect_agreement(Program (*make)(Dice&), int count) {
  std::map<Status, int> outcomes;
  for (int seed = 0; seed < seed_count(count); ++seed) {
    Dice dice(seed);
    const Program program = make(dice);
    const Enumeration expected(extensive_form(program));
    ++outcomes[expected.status()];
    Options options = combination(seed);
    ASSERT_TRUE(expected.agrees_with(solve(program, options))) << "seed " << seed;
    // Stopped early, the extensive form need not have the best recourse for its first stage.
    if (options.method == Method::kExtensive) continue;
    options.limits.iteration_limit = seed % 4;
    ASSERT_TRUE(expected.admits(solve(program, options))) << "seed " << seed;
  }
  for (const Status status : {Status::kOptimal, Status::kInfeasible, Status::kUnbounded})
    EXPECT_GT(outcomes[status], 10) << to_string(status);
}

TEST(IntegerFirstStage, AgreesWithEnumerationUnderEveryMethodAndEvaluator) {
  expect_agreement(with_integer_first_stage, 630);
}

TEST(IntegerRecourse, AgreesWithEnumerationUnderEveryMethodAndEvaluator) {
  expect_agreement(with_integer_recourse, 630);
}

// min 2x + 3 E y with x + 2y ≥ d and y integer, where d is 1, 3 or 5. At x = 0, y is 1, 2 or 3,
// and at x = 1 it is one less. Without integrality x = 0 would be best.
Program pairs() {
  Program program{.stage_names = {"first", "second"}, .row_stages = {1}, .column_stages = {0, 1}};
  program.core.add_row(0, kInfinity);
  program.core.integer_columns = {program.core.add_column(2, 0, 1, std::vector<lp::Entry>{{0, 1}}),
                                  program.core.add_column(3, 0, 9, std::vector<lp::Entry>{{0, 2}})};
  program.locations = {{Location::Kind::kRhsShift, 0}};
  program.factors.emplace_back();
  for (const double demand : {1, 3, 5})
    program.factors[0].outcomes.add(1.0 / 3, std::vector<lp::Entry>{{0, demand}});
  return program;
}

TEST(IntegerRecourse, IsDecomposedWhereTheFirstStageIsBinary) {
  for (const int threads : {1, 2}) {
    const Result result = solve(pairs(), {.threads = threads});
    EXPECT_NE(result.method, Method::kExtensive);
    EXPECT_EQ(result.solution, std::vector<double>{1});
    EXPECT_NEAR(result.objective, 5, 1e-9);
  }
}

TEST(IntegerRecourse, NeedsTheExtensiveFormOtherwise) {
  Program program = pairs();
  program.core.column_upper[0] = 2;
  const Result result = solve(program, {});
  EXPECT_EQ(result.method, Method::kExtensive);
  EXPECT_NEAR(result.objective, 5, 1e-9);
  EXPECT_THROW(solve(program, {.method = Method::kLShaped}), Error);
}

}  // namespace
}  // namespace lshaped::stochastic
