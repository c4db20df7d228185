#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "lshaped/lp/sparse_matrix.h"
#include "lshaped/lp/status.h"

namespace lshaped::lp {

enum class Sense : std::uint8_t { kMinimize, kMaximize };

// Optimise cost·x + constant, with row_lower ≤ matrix x ≤ row_upper and
// column_lower ≤ x ≤ column_upper. A missing bound is ±kInfinity.
struct Model {
  Sense sense = Sense::kMinimize;
  double constant = 0;
  std::vector<double> cost;
  std::vector<double> column_lower;
  std::vector<double> column_upper;
  std::vector<double> row_lower;
  std::vector<double> row_upper;
  SparseMatrix matrix;
  std::vector<int> integer_columns;  // Ascending.

  // Each list of names is empty or complete.
  std::string name;
  std::string objective_name;
  std::vector<std::string> column_names;
  std::vector<std::string> row_names;

  [[nodiscard]] int rows() const { return matrix.rows; }
  [[nodiscard]] int columns() const { return matrix.columns(); }

  // Each returns the new index, and leaves the names alone. Add rows first, then their columns.
  int add_row(double lower, double upper);
  int add_column(double column_cost, double lower, double upper,
                 std::span<const Entry> entries = {});

  // The given name, or one made from the index: C0, R0.
  [[nodiscard]] std::string column_name(int column) const;
  [[nodiscard]] std::string row_name(int row) const;
};

// Throws an Error that names the place where sizes disagree, an index is out of range or repeated,
// or a number is NaN or wrongly infinite. Crossed bounds are no error: they are infeasible.
void validate(const Model& model);

}  // namespace lshaped::lp
