#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <string>

#include "lp/src/factor/explicit_inverse.h"
#include "lshaped/lp/factorization.h"
#include "lshaped/lp/internal/matrix_edits.h"
#include "lshaped/lp/variants.h"
#include "tests/support/random_lp.h"

namespace lshaped::lp {
namespace {

using testing::Dice;

// A square matrix, followed by the identity that repairs draw on.
struct Square {
  SparseMatrix matrix;
  std::vector<int> columns;

  // Nonsingular, as it is diagonally dominant before its rows are shuffled.
  Square(Dice& dice, int m, int density) : matrix{.rows = m}, columns(m) {
    std::iota(columns.begin(), columns.end(), 0);
    std::vector<int> row = columns;
    for (int& i : row) std::swap(i, row[dice.between(0, m - 1)]);
    for (int j = 0; j < m; ++j) {
      double diagonal = 1;
      for (const auto [i, value] : dice.entries(0, m, density)) {
        if (i == j) continue;
        matrix.entries.push_back({row[i], value});
        diagonal += std::abs(value);
      }
      matrix.entries.push_back({row[j], diagonal});
      matrix.close_column();
    }
    for (int i = 0; i < m; ++i) matrix.add_column(std::vector<Entry>{{i, 1}});
  }

  // Puts at `position` a combination of two other columns, plus `remainder` times its own.
  void make_dependent(int position, int first, int second, double remainder) {
    SparseVector sum(matrix.rows);
    for (const auto& [j, weight] : {Entry{first, 0.3}, {second, -1.7}, {position, remainder}}) {
      for (const auto [i, value] : matrix.column(columns[j])) sum.add(i, weight * value);
    }
    sum.reindex();
    for (const int i : sum.nonzeros()) matrix.entries.push_back({i, sum[i]});
    matrix.close_column();
    columns[position] = matrix.columns() - 1;
  }

  // Adds a row with a few entries, and a basic column of −1 in it. Returns the row by position.
  SparseVector add_row(Dice& dice) {
    const int m = matrix.rows++;
    SparseVector row(m);
    std::vector<Triplet> entries;
    for (int position = dice.between(0, 5); position < m; position += dice.between(1, m)) {
      row.insert(position, dice.nonzero(4));
      entries.push_back({m, columns[position], row[position]});
    }
    add_entries(matrix, entries);
    columns.push_back(matrix.columns());
    matrix.add_column(std::vector<Entry>{{m, -1}});
    return row;
  }

  // ‖Bx − b‖ / (‖B‖ ‖x‖ + ‖b‖), with the largest magnitude as the norm.
  [[nodiscard]] double backward_error(const SparseVector& x, const SparseVector& b,
                                      bool transposed) const {
    std::vector<double> residual(b.dense().begin(), b.dense().end());
    double largest = 0;
    for (int k = 0; k < matrix.rows; ++k) {
      for (const auto [i, value] : matrix.column(columns[k])) {
        residual[transposed ? k : i] -= value * x[transposed ? i : k];
        largest = std::max(largest, std::abs(value));
      }
    }
    return norm(residual) / (largest * norm(x.dense()) + norm(b.dense()));
  }

  static double norm(std::span<const double> v) {
    return std::abs(std::ranges::max(v, {}, [](double x) { return std::abs(x); }));
  }
};

SparseVector random_vector(Dice& dice, int size) {
  SparseVector v(size);
  v.insert(dice.between(0, size - 1), 0.5);
  for (const auto [i, value] : dice.entries(0, size, dice.percent(50) ? 0 : 40)) v.add(i, value);
  return v;
}

template <class Solver>
SparseVector solved(Solver& solver, SparseVector v, bool transposed) {
  transposed ? solver.solve_transposed(v) : solver.solve(v);
  return v;
}

std::unique_ptr<Factorization> make(const std::string& name) {
  return with_variants({.factorization = name}).factorization();
}

// Both must be backward stable, and so agree as far as the condition number allows.
void expect_agreement_with_umfpack(const Square& basis, Dice& dice, double condition) {
  const auto ours = make("markowitz");
  const auto theirs = make("umfpack");
  ASSERT_TRUE(ours->factorize(basis.matrix, basis.columns).empty());
  ASSERT_TRUE(theirs->factorize(basis.matrix, basis.columns).empty());
  for (const bool transposed : {false, true}) {
    const SparseVector b = random_vector(dice, basis.matrix.rows);
    const SparseVector x = solved(*ours, b, transposed);
    const SparseVector y = solved(*theirs, b, transposed);
    EXPECT_LT(basis.backward_error(x, b, transposed), 1e-11);
    EXPECT_LT(basis.backward_error(y, b, transposed), 1e-11);
    for (int i = 0; i < b.size(); ++i) {
      ASSERT_NEAR(x[i], y[i], 1e-11 * condition * Square::norm(y.dense()));
    }
  }
}

TEST(Markowitz, AgreesWithUmfpack) {
  for (int seed = 0; seed < 200; ++seed) {
    SCOPED_TRACE(seed);
    Dice dice(seed);
    const int m = dice.between(1, 120);
    expect_agreement_with_umfpack(Square(dice, m, dice.between(0, 15)), dice, 100);
  }
}

TEST(Markowitz, AgreesWithUmfpackOnNearlySingularBases) {
  for (int seed = 0; seed < 200; ++seed) {
    SCOPED_TRACE(seed);
    Dice dice(seed);
    const int m = dice.between(3, 80);
    Square basis(dice, m, dice.between(0, 15));
    const double remainder = std::pow(10.0, -dice.between(3, 8));
    basis.make_dependent(0, 1, 2, remainder);
    expect_agreement_with_umfpack(basis, dice, 10 / remainder);
  }
}

class EachFactorization : public ::testing::TestWithParam<std::string> {};
INSTANTIATE_TEST_SUITE_P(Factorizations, EachFactorization,
                         ::testing::Values("markowitz", "umfpack", "dense"));

TEST_P(EachFactorization, ReportsDependenciesWhoseReplacementMendsTheBasis) {
  const auto factorization = make(GetParam());
  for (int seed = 0; seed < 200; ++seed) {
    SCOPED_TRACE(seed);
    Dice dice(seed);
    const int m = dice.between(6, 60);
    Square basis(dice, m, dice.between(0, 15));
    const int deficiency = dice.between(1, 3);
    for (int k = 0; k < deficiency; ++k) {
      basis.make_dependent(k, dice.between(3, m - 1), dice.between(3, m - 1), seed % 2 * 1e-16);
    }
    const auto dependencies = factorization->factorize(basis.matrix, basis.columns);
    // UMFPACK spends a row on each zero pivot, and may miss that row later.
    ASSERT_LE(std::ssize(dependencies), GetParam() == "umfpack" ? m : deficiency);
    ASSERT_GE(std::ssize(dependencies), deficiency);

    for (const auto [position, row] : dependencies) basis.columns[position] = m + row;
    ASSERT_TRUE(factorization->factorize(basis.matrix, basis.columns).empty());
    const SparseVector b = random_vector(dice, m);
    EXPECT_LT(basis.backward_error(solved(*factorization, b, false), b, false), 1e-11);
  }
}

TEST_P(EachFactorization, FindsEveryColumnOfAZeroMatrixDependent) {
  const SparseMatrix zero{.rows = 2, .starts = {0, 0, 0}};
  EXPECT_EQ(make(GetParam())->factorize(zero, std::vector{0, 1}).size(), 2);
}

TEST(Updates, SolveWithTheBasisAsItsColumnsAreReplaced) {
  for (const char* name : {"forrest-tomlin", "product-form", "schur"}) {
    SCOPED_TRACE(name);
    const int m = 40;
    Dice dice(7);
    Square basis(dice, m, 8);
    const auto factorization = make("markowitz");
    const auto update = with_variants({.update = name}).update();
    int factorizations = 0;
    for (int step = 0, kept = 0; step < 400; ++step) {
      if (kept == 0) {
        ASSERT_TRUE(factorization->factorize(basis.matrix, basis.columns).empty());
        update->reset(*factorization, m);
        ++factorizations;
      }
      for (const bool transposed : {false, true}) {
        const SparseVector b = random_vector(dice, m);
        ASSERT_LT(basis.backward_error(solved(*update, b, transposed), b, transposed), 1e-9);
      }
      const int entering = dice.between(0, 2 * m - 1);
      SparseVector column(m);
      for (const auto [i, value] : basis.matrix.column(entering)) column.insert(i, value);
      update->solve_entering(column);
      const int position =
          std::ranges::max(column.nonzeros(), {}, [&](int i) { return std::abs(column[i]); });
      SparseVector row(m);
      row.insert(position, 1);
      update->solve_leaving(row);
      kept = update->replace(position, column) ? kept + 1 : 0;
      basis.columns[position] = entering;
    }
    EXPECT_LT(factorizations, 80);
  }
}

// The sizes and densities reach the explicit inverse, and marked, flat and long-column solves.
TEST(Updates, TakeNewRowsAndGiveTheProductsOfSteepestEdge) {
  for (const auto& [rows, density] : {std::pair(10, 30), {220, 0}, {220, 1}, {220, 8}}) {
    SCOPED_TRACE(std::to_string(rows) + " rows, density " + std::to_string(density));
    Dice dice(rows + density);
    Square basis(dice, rows, density);
    const auto factorization = make("markowitz");
    AutomaticUpdate update;
    int factorizations = 0;
    for (int step = 0, kept = 0; step < 120; ++step) {
      const int m = basis.matrix.rows;
      if (kept == 0) {
        ASSERT_TRUE(factorization->factorize(basis.matrix, basis.columns).empty());
        update.reset(*factorization, m);
        ++factorizations;
      }
      for (const bool transposed : {false, true}) {
        const SparseVector b = random_vector(dice, m);
        ASSERT_LT(basis.backward_error(solved(update, b, transposed), b, transposed), 1e-9);
      }
      if (step % 3 == 0) {
        SparseVector row = basis.add_row(dice);
        kept = update.add_row(row) ? kept + 1 : 0;
        continue;
      }
      const int entering = dice.between(0, basis.matrix.columns() - 1);
      SparseVector column(m);
      for (const auto [i, value] : basis.matrix.column(entering)) column.insert(i, value);
      const SparseVector expected = solved(update, column, false);
      const int position =
          std::ranges::max(expected.nonzeros(), {}, [&](int i) { return std::abs(expected[i]); });
      SparseVector row(m);
      row.insert(position, 1);
      update.solve_leaving(row);
      const SparseVector products = solved(update, row, false);
      ASSERT_LT(basis.backward_error(products, row, false), 1e-9);
      update.solve_entering_with(column, row);
      kept = update.replace(position, column) ? kept + 1 : 0;
      for (const int i : column.nonzeros()) {
        ASSERT_NEAR(column[i], expected[i], 1e-9);
        ASSERT_NEAR(update.products()[i], products[i], 1e-9 * (1 + std::abs(products[i])));
      }
      basis.columns[position] = entering;
    }
    EXPECT_LT(factorizations, 10);
  }
}

}  // namespace
}  // namespace lshaped::lp
