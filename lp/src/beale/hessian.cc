#include "lshaped/lp/internal/hessian.h"

#include <cmath>
#include <string>
#include <utility>
#include <vector>

#include "lp/src/algebra/semidefinite.h"
#include "lshaped/base/internal/stop_check.h"
#include "lshaped/lp/error.h"
#include "lshaped/lp/internal/kkt.h"
#include "lshaped/lp/internal/requirements.h"

namespace lshaped::lp {
namespace {

constexpr double kAsymmetry = 1e-12;  // What computing an entry in two ways may leave, relatively.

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

bool require_convex(const QuadraticModel& model, const Run& run) {
  if (model.is_linear()) return true;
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

  SparseMatrix lower{.rows = n};
  for (int j = 0; j < n; ++j) {
    for (const auto [i, value] : model.hessian.column(j)) {
      if (i <= j || value == 0) continue;
      if (diagonal[i] == 0 || diagonal[j] == 0) {
        throw Error(fault + "it is a saddle in columns " + model.linear.column_name(j) + " and " +
                    model.linear.column_name(i));
      }
      lower.entries.push_back({i, sign * value});
    }
    lower.close_column();
  }
  try {
    if (is_semidefinite(diagonal, std::move(lower), run)) return true;
  } catch (const Stopped&) {
    return false;
  }
  throw Error(fault + "its Hessian is indefinite");
}

}  // namespace lshaped::lp
