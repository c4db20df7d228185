#include "lshaped/lp/simplex.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <atomic>
#include <cmath>
#include <map>

#include "lshaped/lp/error.h"
#include "lshaped/lp/solve.h"
#include "tests/lp/two_products.h"
#include "tests/support/lp_certificate.h"
#include "tests/support/random_lp.h"

namespace lshaped::lp {
namespace {

using testing::Dice;
using ::testing::DoubleNear;
using testing::is_certified;
using ::testing::Pointwise;
using testing::random_lp;

class EitherAlgorithm : public ::testing::TestWithParam<Algorithm> {
 protected:
  static Solution solve_cold(const Model& model, Options options = {}) {
    options.simplex = GetParam();
    Simplex simplex(model, options);
    simplex.solve();
    return simplex.solution();
  }
};
INSTANTIATE_TEST_SUITE_P(Simplex, EitherAlgorithm,
                         ::testing::Values(Algorithm::kDual, Algorithm::kPrimal));

// Cuts θ ≥ c + s·x as a master has them, where in many the slope is only rounding error.
TEST_P(EitherAlgorithm, EntriesThatAreRoundingErrorDoNotSetTheScales) {
  constexpr int kGroups = 30;
  for (int seed = 0; seed < 50; ++seed) {
    Dice dice(seed);
    Model model;
    std::vector<double> sizes;
    for (int i = 0; i < 2 * kGroups; ++i) {
      model.add_row(dice.between(0, 3), kInfinity);
      sizes.push_back(i / 2 % 3 == 0 ? 1 : std::pow(10.0, -dice.between(16, 19)));
    }
    for (int j = 0; j < 5; ++j) {
      std::vector<Entry> entries = dice.entries(0, model.rows(), 70);
      for (Entry& entry : entries) entry.value *= sizes[entry.index];
      model.add_column(dice.between(1, 3), 0, 10, entries);
    }
    for (int g = 0; g < kGroups; ++g)
      model.add_column(1, -kInfinity, kInfinity, std::vector<Entry>{{2 * g, 1}, {2 * g + 1, 1}});
    const Solution solution = solve_cold(model);
    EXPECT_EQ(solution.status, Status::kOptimal) << "seed " << seed;
    EXPECT_TRUE(is_certified(model, solution)) << "seed " << seed;
  }
}

TEST_P(EitherAlgorithm, DualsAreRatesOfChangeInTheModelsOwnSense) {
  const Solution solution = solve_cold(two_products());
  EXPECT_NEAR(solution.objective, 36, 1e-12);
  EXPECT_THAT(solution.values, Pointwise(DoubleNear(1e-12), {2.0, 6.0}));
  EXPECT_THAT(solution.duals, Pointwise(DoubleNear(1e-12), {0.0, 1.5, 1.0}));
}

TEST_P(EitherAlgorithm, CertifiesEveryAnswerOnTinyProblems) {
  std::map<Status, int> seen;
  for (int seed = 0; seed < 6000; ++seed) {
    Dice dice(seed);
    const int rows = dice.between(0, 7);
    const Model model = random_lp(dice, rows, dice.between(0, 7));
    const Solution solution =
        solve_cold(model, {.scaling = seed % 3 > 0, .perturbation = seed % 2 > 0});
    ASSERT_TRUE(is_certified(model, solution)) << "seed " << seed;
    ++seen[solution.status];
  }
  for (const Status status : {Status::kOptimal, Status::kInfeasible, Status::kUnbounded})
    EXPECT_GT(seen[status], 500);
}

TEST_P(EitherAlgorithm, CertifiesEveryAnswerOnLargerProblems) {
  for (int seed = 0; seed < 150; ++seed) {
    Dice dice(seed);
    const int rows = dice.between(20, 150);
    const int columns = dice.between(20, 150);
    const Model model = random_lp(dice, rows, columns, dice.between(2, 20));
    ASSERT_TRUE(is_certified(model, solve_cold(model))) << "seed " << seed;
  }
}

TEST_P(EitherAlgorithm, RescalingRowsAndColumnsKeepsTheAnswer) {
  for (int seed = 0; seed < 1500; ++seed) {
    Dice dice(seed);
    const int rows = dice.between(1, 10);
    Model model = random_lp(dice, rows, dice.between(1, 10));
    const Solution plain = solve_cold(model);
    ASSERT_TRUE(is_certified(model, plain));
    std::vector<double> factors;
    for (int i = 0; i < model.rows(); ++i) {
      factors.push_back(std::pow(10, dice.between(-4, 4)));
      model.row_lower[i] *= factors[i];
      model.row_upper[i] *= factors[i];
    }
    for (int j = 0; j < model.columns(); ++j) {
      const double unit = std::pow(10, dice.between(-4, 4));
      model.cost[j] *= unit;
      model.column_lower[j] /= unit;
      model.column_upper[j] /= unit;
      for (int k = model.matrix.starts[j]; k < model.matrix.starts[j + 1]; ++k) {
        model.matrix.entries[k].value *= unit * factors[model.matrix.entries[k].index];
      }
    }
    const Solution scaled = solve_cold(model);
    ASSERT_EQ(scaled.status, plain.status) << "seed " << seed;
    if (plain.status != Status::kOptimal) continue;
    ASSERT_NEAR(scaled.objective, plain.objective, 1e-6) << "seed " << seed;
  }
}

// Beale (1955b) made this to cycle under Dantzig's rule. Its optimum is −1/20.
TEST_P(EitherAlgorithm, SolvesBealesCyclingExample) {
  Model model;
  for (const double limit : {0, 0, 1}) model.add_row(-kInfinity, limit);
  model.add_column(-0.75, 0, kInfinity, std::vector<Entry>{{0, 0.25}, {1, 0.5}});
  model.add_column(150, 0, kInfinity, std::vector<Entry>{{0, -60}, {1, -90}});
  model.add_column(-0.02, 0, kInfinity, std::vector<Entry>{{0, -0.04}, {1, -0.02}, {2, 1}});
  model.add_column(6, 0, kInfinity, std::vector<Entry>{{0, 9}, {1, 3}});
  EXPECT_NEAR(solve_cold(model, {.scaling = false, .perturbation = false}).objective, -0.05, 1e-12);
}

TEST_P(EitherAlgorithm, SteppingReachesTheAnswerOnePivotAtATime) {
  for (int seed = 0; seed < 500; ++seed) {
    Dice dice(seed);
    const Model model = random_lp(dice, 6, 8);
    Simplex simplex(model, {.simplex = GetParam()});
    for (int steps = 1; simplex.step() == Status::kLimit; ++steps) {
      ASSERT_EQ(simplex.pivots(), steps);
      ASSERT_LT(steps, 200) << "seed " << seed;
    }
    ASSERT_TRUE(is_certified(model, simplex.solution())) << "seed " << seed;
  }
}

TEST_P(EitherAlgorithm, StopsAtEachKindOfLimit) {
  const std::atomic<bool> raised = true;
  for (const Limits& limits :
       {Limits{.time_limit = 0}, Limits{.iteration_limit = 1}, Limits{.interrupt = &raised}}) {
    const Solution solution = solve_cold(two_products(), {.limits = limits});
    EXPECT_EQ(solution.status, Status::kLimit);
    EXPECT_LE(solution.lower_bound, 36);
    EXPECT_GE(solution.upper_bound, 36);
  }
  EXPECT_EQ(
      solve_cold(two_products(), {.on_iteration = [](const Iteration&) { return false; }}).pivots,
      1);
}

void edit_at_random(Dice& dice, Simplex& simplex) {
  const int i = dice.between(0, simplex.rows() - 1);
  const int j = dice.between(0, simplex.columns() - 1);
  const auto [lower, upper] = dice.bounds_around(dice.between(-2, 2));
  switch (dice.between(1, 9)) {
    case 1:
      return simplex.set_row_bounds(i, lower, upper);
    case 2:
      return simplex.set_column_bounds(j, lower, upper);
    case 3:
      return simplex.set_cost(j, dice.between(-3, 3));
    case 4:
      return simplex.set_coefficient(i, j, dice.between(-3, 3));
    case 5:
      return simplex.add_rows(
          std::vector<Row>{{lower, upper, dice.entries(0, simplex.columns(), 50)}});
    case 6:
      return simplex.add_columns(
          std::vector<Column>{{1, lower, upper, dice.entries(0, simplex.rows(), 50)}});
    case 7:
      return simplex.delete_rows(simplex.rows() > 1 ? std::vector{i} : std::vector<int>{});
    case 8:
      return simplex.delete_columns(simplex.columns() > 1 ? std::vector{j} : std::vector<int>{});
    default:
      Basis basis = simplex.basis();
      for (State& state : basis) state = static_cast<State>(dice.between(0, 3));
      return simplex.set_basis(basis);
  }
}

TEST(Simplex, CertifiesEveryAnswerAfterAnyEdits) {
  for (int seed = 0; seed < 800; ++seed) {
    Dice dice(seed);
    Simplex simplex(random_lp(dice, 5, 6),
                    {.simplex = seed % 2 > 0 ? Algorithm::kDual : Algorithm::kPrimal});
    for (int round = 0; round < 20; ++round) {
      for (int edits = dice.between(1, 3); edits > 0; --edits) edit_at_random(dice, simplex);
      simplex.solve();
      ASSERT_TRUE(is_certified(simplex.model(), simplex.solution()))
          << "seed " << seed << " round " << round;
    }
  }
}

TEST(Simplex, EditsMakeTheModelThatWasMeant) {
  Simplex simplex(two_products());
  simplex.add_rows(std::vector<Row>{{1, 700, {{1, 300}}}});
  simplex.add_columns(std::vector<Column>{{0.001, -1, 2, {{0, 0.07}, {3, 9}}}});
  simplex.delete_rows(std::vector{1});
  simplex.delete_columns(std::vector{0});
  simplex.set_coefficient(0, 0, 11);
  const Model model = simplex.model();
  EXPECT_EQ(model.cost, (std::vector{5.0, 0.001}));
  EXPECT_EQ(model.column_upper, (std::vector{kInfinity, 2.0}));
  EXPECT_EQ(model.row_upper, (std::vector{4.0, 18.0, 700.0}));
  EXPECT_EQ(model.matrix.entries,
            (std::vector<Entry>{{1, 2}, {2, 300}, {0, 11}, {0, 0.07}, {2, 9}}));
}

TEST(Simplex, RestartsWarm) {
  Simplex simplex(two_products());
  simplex.solve();
  const Basis optimal = simplex.basis();
  const std::int64_t pivots = simplex.pivots();
  simplex.set_row_bounds(2, -kInfinity, 21);  // Within the range of this basis.
  ASSERT_EQ(simplex.solve(), Status::kOptimal);
  EXPECT_NEAR(simplex.objective(), 39, 1e-12);
  EXPECT_EQ(simplex.pivots(), pivots);

  simplex.add_rows(std::vector<Row>{{-kInfinity, 2.5, {{0, 1}}}});
  ASSERT_EQ(simplex.solve(), Status::kOptimal);
  EXPECT_NEAR(simplex.objective(), 37.5, 1e-12);
  EXPECT_EQ(simplex.pivots(), pivots + 1);

  simplex.delete_rows(std::vector{3});
  simplex.set_basis(optimal);
  ASSERT_EQ(simplex.solve(), Status::kOptimal);
  EXPECT_EQ(simplex.pivots(), pivots + 1);
}

TEST(Simplex, SolvesWithTheUnscaledBasisMatrix) {
  for (int seed = 0; seed < 200; ++seed) {
    Dice dice(seed);
    Model model = random_lp(dice, 8, 10);
    for (Entry& entry : model.matrix.entries) entry.value *= 1 + 30 * entry.index;
    Simplex simplex(model);
    simplex.solve();
    const std::vector<double> v = {1, -2, 3, 0, 5, 0.5, 7, -8};
    std::vector<double> x = v;
    std::vector<double> y = v;
    simplex.solve_basis(x);
    simplex.solve_basis_transposed(y);
    for (int i = 0; i < 8; ++i) model.add_column(0, 0, 0, std::vector<Entry>{{i, -1}});
    std::vector<double> bx(8, 0.0);
    std::vector<double> yb(8, 0.0);
    for (int k = 0; k < 8; ++k) {
      for (const auto [i, value] : model.matrix.column(simplex.basic_variables()[k])) {
        bx[i] += value * x[k];
        yb[k] += value * y[i];
      }
    }
    ASSERT_THAT(bx, Pointwise(DoubleNear(1e-8), v));
    ASSERT_THAT(yb, Pointwise(DoubleNear(1e-8), v));
  }
}

TEST(Simplex, RepairsASingularBasis) {
  Model model = two_products();
  model.add_column(1, 0, kInfinity, std::vector<Entry>{{0, 2}, {2, 6}});  // Twice the first.
  Simplex simplex(model);
  simplex.set_basis(Basis{State::kBasic, State::kBasic, State::kBasic, State::kAtUpper,
                          State::kAtUpper, State::kAtUpper});
  EXPECT_NE(simplex.basis()[0] == State::kBasic, simplex.basis()[2] == State::kBasic);
  ASSERT_EQ(simplex.solve(), Status::kOptimal);
  EXPECT_NEAR(simplex.objective(), 36, 1e-12);
}

TEST(Simplex, MakesAChosenPivot) {
  Simplex simplex(two_products());
  EXPECT_THROW(simplex.pivot(0, 3), Error);  // x is not in the second row.
  simplex.pivot(1, 3, State::kAtUpper);
  EXPECT_EQ(simplex.value(1), 6);
  EXPECT_EQ(simplex.objective(), 30);
  EXPECT_EQ(simplex.reduced_cost(3), 2.5);
}

TEST(Simplex, RefusesBadArgumentsAndStaysUsable) {
  Simplex simplex(two_products());
  EXPECT_THROW(simplex.set_row_bounds(3, 0, 1), Error);
  EXPECT_THROW(simplex.set_column_bounds(0, NAN, 1), Error);
  EXPECT_THROW(simplex.set_cost(0, kInfinity), Error);
  EXPECT_THROW(simplex.add_rows(std::vector<Row>{{0, 1, {{0, 1}, {0, 2}}}}), Error);
  EXPECT_THROW(simplex.set_basis(Basis(2)), Error);
  ASSERT_EQ(simplex.solve(), Status::kOptimal);
  EXPECT_NEAR(simplex.objective(), 36, 1e-12);

  Model integer = two_products();
  integer.integer_columns = {1};
  EXPECT_THROW(solve(integer), Error);
}

}  // namespace
}  // namespace lshaped::lp
