// The four methods of Wets (1984) beside the L-shaped one, against the extensive form.

#include <gmock/gmock.h>

#include <array>
#include <atomic>
#include <map>

#include "lshaped/lp/solve.h"
#include "lshaped/stochastic/solve.h"
#include "lshaped/stochastic/staircase.h"
#include "tests/support/lp_certificate.h"
#include "tests/support/random_program.h"
#include "tests/support/seeds.h"

namespace lshaped::stochastic {
namespace {

using testing::Dice;
using ::testing::HasSubstr;
using ::testing::ThrowsMessage;

constexpr std::array kMethods = {Method::kDantzigWolfe, Method::kDualFactorization,
                                 Method::kStaircase, Method::kTenders};

Options with(Method method) {
  Options options;
  options.method = method;
  return options;
}

bool has_random_technology(const Program& program) {
  return std::ranges::any_of(program.locations, [&](const Location& at) {
    return at.kind == Location::Kind::kCoefficient && program.column_stages[at.column] == 0;
  });
}

// Whatever the status, the bounds hold and the objective is the point's own.
void expect_honest(const Result& result, lp::Model whole, double optimum) {
  const double tolerance = 1e-6 * std::max(1.0, std::abs(optimum));
  EXPECT_LE(result.lower_bound, optimum + 0.1 * tolerance);
  EXPECT_GE(result.upper_bound, optimum - 0.1 * tolerance);
  if (result.solution.empty()) return;
  for (std::size_t j = 0; j < result.solution.size(); ++j) {
    whole.column_lower[j] = std::max(whole.column_lower[j], result.solution[j] - 1e-10);
    whole.column_upper[j] = std::min(whole.column_upper[j], result.solution[j] + 1e-10);
  }
  EXPECT_NEAR(lp::solve(whole).objective, result.objective, tolerance);
}

class OtherMethod : public ::testing::TestWithParam<Method> {};

INSTANTIATE_TEST_SUITE_P(Wets, OtherMethod, ::testing::ValuesIn(kMethods));

TEST_P(OtherMethod, AgreesWithTheExtensiveFormOrNamesTheRandomEntryOfT) {
  const bool needs_fixed = GetParam() == Method::kStaircase || GetParam() == Method::kTenders;
  std::map<Status, int> outcomes;
  for (int seed = 0; seed < testing::seed_count(1000); ++seed) {
    SCOPED_TRACE(seed);
    Dice dice(seed);
    const Program program = testing::random_program(dice, {.size = seed % 10 == 0 ? 9 : 4});
    Options options = with(GetParam());
    options.cuts = seed % 3;
    if (seed % 4 == 0) options.start.resize(program.first_stage_columns().size());
    for (double& x : options.start) x = dice.between(-3, 3);
    if (needs_fixed && has_random_technology(program)) {
      EXPECT_THAT([&] { solve(program, options); },
                  ThrowsMessage<Error>(HasSubstr("needs a fixed technology matrix T, and the")));
      continue;
    }
    const lp::Model whole = extensive_form(program);
    const lp::Solution expected = lp::solve(whole);
    ASSERT_TRUE(testing::is_certified(whole, expected));
    const Result result = solve(program, options);
    EXPECT_EQ(result.method, GetParam());
    EXPECT_EQ(result.status, expected.status);
    ++outcomes[result.status];
    if (expected.status != Status::kOptimal) continue;
    EXPECT_EQ(result.solution.size(), program.first_stage_columns().size());
    EXPECT_NEAR(result.objective, expected.objective,
                1e-6 * std::max(1.0, std::abs(expected.objective)));
    expect_honest(result, whole, expected.objective);

    options.limits.iteration_limit = result.iterations / 2;
    const Result stopped = solve(program, options);
    EXPECT_LE(stopped.iterations, options.limits.iteration_limit);
    // A simplex method that is stopped has not yet made the best of its second stages.
    if (GetParam() != Method::kStaircase) expect_honest(stopped, whole, expected.objective);
  }
  for (const Status status : {Status::kOptimal, Status::kInfeasible, Status::kUnbounded})
    EXPECT_GT(outcomes[status], 30);
}

// Order x at 1, and cover a shortfall from the demand 10, 20 or 30 at 2: the cost is 80/3 at x
// = 20.
Program newsvendor() {
  Program program{.stage_names = {"order", "cover"}, .row_stages = {1}, .column_stages = {0, 1}};
  program.core.add_row(0, kInfinity);
  for (const double cost : {1, 2})
    program.core.add_column(cost, 0, kInfinity, std::vector<lp::Entry>{{0, 1}});
  program.locations = {{Location::Kind::kRhsShift, 0}};
  program.factors.resize(1);
  for (const double demand : {10, 20, 30})
    program.factors[0].outcomes.add(1.0 / 3, std::vector<lp::Entry>{{0, demand}});
  return program;
}

TEST_P(OtherMethod, StopsAtEachKindOfLimit) {
  const std::atomic<bool> raised = true;
  Options options = with(GetParam());
  EXPECT_NEAR(solve(newsvendor(), options).objective, 80.0 / 3, 1e-9);
  for (const Limits& limits :
       {Limits{.time_limit = 0}, Limits{.iteration_limit = 0}, Limits{.interrupt = &raised}}) {
    options.limits = limits;
    EXPECT_EQ(solve(newsvendor(), options).status, Status::kLimit);
  }
}

TEST_P(OtherMethod, NeedsTwoStages) {
  Program program = newsvendor();
  program.stage_names.emplace_back("later");
  program.core.add_column(1, 0, 1);
  program.column_stages.push_back(2);
  EXPECT_THAT([&] { solve(program, with(GetParam())); },
              ThrowsMessage<Error>(HasSubstr("needs two stages, and this program has 3")));
}

TEST(Staircase, EachRowMeetsOnlyItsOwnScenarioAndTheOneBefore) {
  const lp::Model model = staircase_form(newsvendor(), /*with_names=*/true);
  // The columns are x, the three y and the three slacks.
  const lp::SparseMatrix rows = model.matrix.transposed();
  const std::vector<std::vector<lp::Entry>> expected = {{{0, 1}, {1, 1}, {4, -1}},
                                                        {{1, -1}, {2, 1}, {4, 1}, {5, -1}},
                                                        {{2, -1}, {3, 1}, {5, 1}, {6, -1}}};
  ASSERT_EQ(model.rows(), 3);
  for (int i = 0; i < 3; ++i)
    EXPECT_EQ(std::vector(rows.column(i).begin(), rows.column(i).end()), expected[i]);
  EXPECT_THAT(model.column_lower, ::testing::ElementsAre(0, 0, 0, 0, 10, 20, 30));
  EXPECT_EQ(model.column_name(6), "R0@3.slack");
}

TEST(Tenders, AGoodTenderGivesTheOptimumAtTheFirstPassage) {
  Options options = with(Method::kTenders);
  options.limits.iteration_limit = 1;
  EXPECT_GT(solve(newsvendor(), options).objective, 80.0 / 3 + 1);
  options.tenders = {{5}, {20}};
  const Result result = solve(newsvendor(), options);
  EXPECT_NEAR(result.objective, 80.0 / 3, 1e-9);
  EXPECT_THAT(result.solution, ::testing::ElementsAre(::testing::DoubleNear(20, 1e-9)));

  options.tenders = {{1, 2}};
  EXPECT_THAT([&] { solve(newsvendor(), options); },
              ThrowsMessage<Error>(HasSubstr("a tender has 2 elements")));
  options.method = Method::kLevel;
  EXPECT_THAT([&] { solve(newsvendor(), options); },
              ThrowsMessage<Error>(HasSubstr("only the method tenders")));
}

}  // namespace
}  // namespace lshaped::stochastic
