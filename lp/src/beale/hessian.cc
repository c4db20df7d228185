#include "lshaped/lp/internal/hessian.h"

#include <Eigen/SparseCholesky>
#include <cmath>
#include <string>
#include <vector>

#include "lshaped/lp/error.h"
#include "lshaped/lp/internal/kkt.h"
#include "lshaped/lp/internal/requirements.h"

namespace lshaped::lp {
namespace {

constexpr double kAsymmetry = 1e-12;  // What computing an entry in two ways may leave, relatively.
// With the diagonal scaled to ones, an eigenvalue this far below zero is taken for rounding.
constexpr double kIndefiniteness = 1e-10;

}  // namespace

void validate_hessian(const QuadraticModel& model) {
  if (model.is_linear()) return;
  const int n = model.linear.columns();
  const SparseMatrix& hessian = model.hessian;
  require_size("a column of the Hessian", hessian.rows, n);
  require_size("a row of the Hessian", hessian.columns(), n);
  const std::vector<double> zeros(n, 0.0);
  const std::vector<std::string>& names = model.linear.column_names;
  try {
    validate(Model{.cost = zeros,
                   .column_lower = zeros,
                   .column_upper = zeros,
                   .row_lower = zeros,
                   .row_upper = zeros,
                   .matrix = hessian,
                   .column_names = names,
                   .row_names = names});
  } catch (const Error& error) {
    throw Error(std::string("the Hessian is invalid: ") + error.what());
  }

  const SparseMatrix mirror = hessian.transposed();
  std::vector<double> row = zeros;
  for (int j = 0; j < n; ++j) {
    for (const auto [i, value] : mirror.column(j)) row[i] = value;
    for (const auto [i, value] : hessian.column(j)) {
      if (std::abs(value - row[i]) <= kAsymmetry * std::abs(value)) continue;
      throw Error("the Hessian is not symmetric in columns " + model.linear.column_name(i) +
                  " and " + model.linear.column_name(j));
    }
    for (const Entry& entry : mirror.column(j)) row[entry.index] = 0;
  }
}

void require_convex(const QuadraticModel& model) {
  if (model.is_linear()) return;
  const int n = model.linear.columns();
  const double sign = sign_of(model.linear.sense);
  const std::string fault = sign > 0 ? "the objective is not convex: "
                                     : "the objective is maximised, but is not concave: ";
  std::vector<double> diagonal(n, 0.0);
  for (int j = 0; j < n; ++j) {
    for (const auto [i, value] : model.hessian.column(j)) diagonal[j] += i == j ? sign * value : 0;
    if (diagonal[j] < 0)
      throw Error(fault + "it curves the wrong way in column " + model.linear.column_name(j));
  }

  std::vector<Eigen::Triplet<double>> scaled;
  for (int j = 0; j < n; ++j) {
    scaled.emplace_back(j, j, 1 + kIndefiniteness);
    for (const auto [i, value] : model.hessian.column(j)) {
      if (i <= j || value == 0) continue;
      if (diagonal[i] == 0 || diagonal[j] == 0) {
        throw Error(fault + "it is a saddle in columns " + model.linear.column_name(j) + " and " +
                    model.linear.column_name(i));
      }
      scaled.emplace_back(i, j, sign * value / std::sqrt(diagonal[i]) / std::sqrt(diagonal[j]));
    }
  }
  Eigen::SparseMatrix<double> matrix(n, n);
  matrix.setFromTriplets(scaled.begin(), scaled.end());
  if (Eigen::SimplicialLLT<Eigen::SparseMatrix<double>>(matrix).info() != Eigen::Success)
    throw Error(fault + "its Hessian is indefinite");
}

}  // namespace lshaped::lp
