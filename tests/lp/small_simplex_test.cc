#include "lshaped/lp/internal/small_simplex.h"

#include <gtest/gtest.h>

#include <cmath>

#include "lshaped/lp/simplex.h"
#include "lshaped/lp/variants.h"
#include "tests/support/random_lp.h"

namespace lshaped::lp {
namespace {

using testing::Dice;

Model random_minimisation(Dice& dice, int rows, int columns, int density) {
  Model model = testing::random_lp(dice, rows, columns, density);
  if (std::exchange(model.sense, Sense::kMinimize) == Sense::kMaximize) {
    for (double& cost : model.cost) cost = -cost;
  }
  model.constant = 0;
  return model;
}

// With a penalty for missing each row, so that any shift is feasible.
Model elastic(Model model, double penalty) {
  for (int i = 0; i < model.rows(); ++i) {
    for (const double sign : {1.0, -1.0})
      model.add_column(penalty, 0, kInfinity, std::vector<Entry>{{i, sign}});
  }
  return model;
}

Model shifted(Model model, const std::vector<double>& shift) {
  for (int i = 0; i < model.rows(); ++i) {
    model.row_lower[i] += shift[i];
    model.row_upper[i] += shift[i];
  }
  return model;
}

// The lower bound that duals prove, by weak duality.
double proved_bound(const Model& model, const std::vector<double>& duals) {
  const auto least = [](double rate, double lower, double upper) {
    const double bound = rate > 0 ? lower : upper;
    return std::isinf(bound) && std::abs(rate) < 1e-9 ? 0 : rate * bound;
  };
  double sum = 0;
  for (int i = 0; i < model.rows(); ++i)
    sum += least(duals[i], model.row_lower[i], model.row_upper[i]);
  for (int j = 0; j < model.columns(); ++j) {
    double rate = model.cost[j];
    for (const auto [i, value] : model.matrix.column(j)) rate -= duals[i] * value;
    sum += least(rate, model.column_lower[j], model.column_upper[j]);
  }
  return sum;
}

// Its data are small integers, so it has no reason to doubt an optimum.
void expect_as_kernel(SmallSimplex& small, const Model& model, const std::vector<double>& shift) {
  std::vector<double> duals(model.rows());
  const double value = small.solve(shift, duals);
  const Model moved = shifted(model, shift);
  Simplex kernel(moved);
  if (kernel.solve() != Status::kOptimal) {
    EXPECT_TRUE(std::isnan(value));
    return;
  }
  const double tolerance = 1e-8 * std::max(1.0, std::abs(kernel.objective()));
  EXPECT_NEAR(value, kernel.objective(), tolerance);
  EXPECT_NEAR(value, proved_bound(moved, duals), tolerance);
}

std::vector<double> random_shift(Dice& dice, int rows) {
  std::vector<double> shift(rows);
  for (double& part : shift) part = dice.percent(30) ? dice.between(-3, 3) : 0;
  return shift;
}

void edit(Dice& dice, Model& model, SmallSimplex& small) {
  const int j = dice.between(0, model.columns() - 1);
  const int i = dice.between(0, model.rows() - 1);
  const int kind = dice.between(1, 5);
  if (kind == 1) small.set_cost(j, model.cost[j] = dice.between(-1, 4));
  if (kind == 2 && !model.matrix.column(j).empty()) {
    Entry& entry = model.matrix.entries[model.matrix.starts[j]];
    small.set_coefficient(entry.index, j, entry.value = dice.between(-3, 3));
  }
  if (kind == 3) {
    std::tie(model.column_lower[j], model.column_upper[j]) = dice.bounds_around(0);
    small.set_lower(j, model.column_lower[j]);
    small.set_upper(j, model.column_upper[j]);
  }
  if (kind == 4) {
    std::tie(model.row_lower[i], model.row_upper[i]) = dice.bounds_around(0);
    small.set_lower(model.columns() + i, model.row_lower[i]);
    small.set_upper(model.columns() + i, model.row_upper[i]);
  }
}

TEST(SmallSimplex, AgreesWithTheKernelThroughShiftsEditsAndAnyBasis) {
  for (std::uint32_t seed = 1; seed <= 400; ++seed) {
    SCOPED_TRACE(seed);
    Dice dice(seed);
    Model model = random_minimisation(dice, dice.between(1, 12), dice.between(1, 20), 40);
    if (dice.percent(60)) model = elastic(model, 20);
    const auto small = SmallSimplex::make(model, {});
    for (int step = 0; step < 10; ++step) {
      expect_as_kernel(*small, model, random_shift(dice, model.rows()));
      edit(dice, model, *small);
      Basis any = small->basis();
      for (State& state : any)
        state = dice.percent(20) ? static_cast<State>(dice.between(0, 3)) : state;
      if (dice.percent(40)) dice.percent(50) ? small->set_basis(any) : small->restart(any);
    }
  }
}

TEST(SmallSimplex, SolvesLpsWhoseBlocksAreSeveralVectorsWide) {
  for (const int rows : {70, 300, 530}) {
    Dice dice(rows);
    Model model;
    for (int i = 0; i < rows; ++i) model.add_row(dice.between(1, 5), dice.between(5, 7));
    for (int j = 0; j < 2 * rows; ++j) {
      const int from = dice.between(0, rows - 1);
      model.add_column(dice.between(0, 5), 0, dice.percent(30) ? 2 : kInfinity,
                       std::vector<Entry>{{from, 1}, {(from + dice.between(1, 9)) % rows, 2}});
    }
    model = elastic(model, 20);
    const auto small = SmallSimplex::make(model, {});
    for (int step = 0; step < 3; ++step) expect_as_kernel(*small, model, random_shift(dice, rows));
  }
}

TEST(SmallSimplex, ASnapshotOrARestartForgetsWhatCameBefore) {
  int compared = 0;
  for (std::uint32_t seed = 1; seed <= 100; ++seed) {
    Dice dice(seed);
    const Model model = elastic(random_minimisation(dice, 15, 25, 30), 7.3);
    const auto one = SmallSimplex::make(model, {});
    const auto other = SmallSimplex::make(model, {});
    std::vector<double> duals(15);
    std::vector<double> other_duals(15);
    other->solve(random_shift(dice, 15), duals);
    const std::vector<double> first = random_shift(dice, 15);
    if (std::isnan(one->solve(first, duals))) continue;
    const Basis basis = one->basis();
    std::vector<char> snapshot(one->snapshot_size());
    one->save(snapshot);
    one->solve(random_shift(dice, 15), duals);

    const std::vector<double> shift = random_shift(dice, 15);
    for (const bool restores : {false, true}) {
      for (SmallSimplex* simplex : {one.get(), other.get()}) {
        simplex->restart(basis);
        if (restores) simplex->restore(basis, snapshot);
      }
      EXPECT_EQ(one->solve(shift, duals), other->solve(shift, other_duals));
      EXPECT_EQ(duals, other_duals);
      EXPECT_EQ(one->work(), other->work());
    }
    other->restart({});
    other->restore(basis, snapshot);
    expect_as_kernel(*other, model, first);
    EXPECT_EQ(other->pivots(), 0);
    ++compared;
  }
  EXPECT_GT(compared, 30);
}

// x + y ≥ 1 + s, where x ≤ 1 costs 1 and y is a penalty: the value is 1 + penalty · s.
TEST(SmallSimplex, DoesNotOverlookAViolationThatAPenaltyMakesDear) {
  for (const double penalty : {1e3, 1e6, 1e9, 1e12, 1e15}) {
    Model model;
    model.add_row(1, kInfinity);
    model.add_column(1, 0, 1, std::vector<Entry>{{0, 1}});
    model.add_column(penalty, 0, kInfinity, std::vector<Entry>{{0, 1}});
    const auto small = SmallSimplex::make(model, {});
    std::vector<double> duals(1);
    EXPECT_EQ(small->solve(std::vector{-0.5}, duals), 0.5);
    for (const double shift : {0x1p-45, 0x1p-35, 0x1p-25}) {
      const double value = small->solve(std::vector{shift}, duals);
      const double exact = 1 + penalty * shift;
      EXPECT_TRUE(std::isnan(value) || std::abs(value - exact) <= 1e-9 * exact) << value;
    }
  }
}

TEST(SmallSimplex, LeavesAChosenRuleToTheKernel) {
  Dice dice(1);
  const Model model = random_minimisation(dice, 3, 4, 50);
  EXPECT_TRUE(SmallSimplex::suits(model, {}));
  EXPECT_FALSE(SmallSimplex::suits(model, with_variants({.pricing = "dantzig"})));
  EXPECT_FALSE(SmallSimplex::suits(model, with_variants({.update = "product-form"})));
  EXPECT_FALSE(SmallSimplex::suits(model, {.scaling = false}));
}

}  // namespace
}  // namespace lshaped::lp
