#include "lshaped/lp/model.h"

#include <cmath>

#include "lshaped/lp/error.h"
#include "lshaped/lp/internal/requirements.h"

namespace lshaped::lp {
namespace {

void validate_sizes(const Model& model) {
  const SparseMatrix& matrix = model.matrix;
  bool ordered = matrix.rows >= 0 && !matrix.starts.empty() && matrix.starts.front() == 0 &&
                 matrix.starts.back() == std::ssize(matrix.entries);
  for (int j = 0; ordered && j < matrix.columns(); ++j) {
    ordered = matrix.starts[j] <= matrix.starts[j + 1];
  }
  if (!ordered) throw Error("the matrix's column starts do not rise from 0 to its entry count");
  require_size("cost", model.cost.size(), model.columns());
  require_size("column_lower", model.column_lower.size(), model.columns());
  require_size("column_upper", model.column_upper.size(), model.columns());
  require_size("row_lower", model.row_lower.size(), model.rows());
  require_size("row_upper", model.row_upper.size(), model.rows());
  if (!model.column_names.empty()) {
    require_size("column_names", model.column_names.size(), model.columns());
  }
  if (!model.row_names.empty()) require_size("row_names", model.row_names.size(), model.rows());
}

bool are_bounds(double lower, double upper) { return lower < kInfinity && upper > -kInfinity; }

constexpr const char* kBadBound = " has a bound that is NaN, or infinite on the wrong side";

}  // namespace

int Model::add_row(double lower, double upper) {
  row_lower.push_back(lower);
  row_upper.push_back(upper);
  return matrix.rows++;
}

int Model::add_column(double column_cost, double lower, double upper,
                      std::span<const Entry> entries) {
  cost.push_back(column_cost);
  column_lower.push_back(lower);
  column_upper.push_back(upper);
  matrix.add_column(entries);
  return columns() - 1;
}

std::string Model::column_name(int column) const {
  return column_names.empty() ? 'C' + std::to_string(column) : column_names[column];
}

std::string Model::row_name(int row) const {
  return row_names.empty() ? 'R' + std::to_string(row) : row_names[row];
}

void validate(const Model& model) {
  validate_sizes(model);
  if (!std::isfinite(model.constant)) throw Error("the objective's constant is not finite");
  for (int i = 0; i < model.rows(); ++i) {
    if (!are_bounds(model.row_lower[i], model.row_upper[i])) {
      throw Error("row " + model.row_name(i) + kBadBound);
    }
  }
  std::vector<int> last_column(model.rows(), -1);
  for (int j = 0; j < model.columns(); ++j) {
    const auto fail = [&](const std::string& what) {
      throw Error("column " + model.column_name(j) + what);
    };
    if (!are_bounds(model.column_lower[j], model.column_upper[j])) fail(kBadBound);
    if (!std::isfinite(model.cost[j])) fail(" has a cost that is not finite");
    for (const auto [i, value] : model.matrix.column(j)) {
      if (i < 0 || i >= model.rows()) fail(" names row " + std::to_string(i) + ", out of range");
      if (last_column[i] == j) fail(" names row " + model.row_name(i) + " twice");
      if (!std::isfinite(value)) fail(" is not finite in row " + model.row_name(i));
      last_column[i] = j;
    }
  }
  int previous = -1;
  for (const int j : model.integer_columns) {
    if (j <= previous || j >= model.columns()) {
      throw Error("integer_columns is out of order or out of range at " + std::to_string(j));
    }
    previous = j;
  }
}

}  // namespace lshaped::lp
