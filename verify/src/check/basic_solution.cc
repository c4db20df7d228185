#include "verify/src/check/basic_solution.h"

#include <Eigen/SparseLU>

#include "verify/src/check/facts.h"

namespace lshaped::verify {
namespace {

constexpr int kMostSolves = 3;  // The later ones refine the first.
constexpr double kSmallResidual = 1e-11;

double resting_value(char state, double lower, double upper) {
  if (state != 'L' && state != 'U') return 0;
  const double bound = state == 'L' ? lower : upper;
  if (std::isinf(bound)) throw Rejection("the basis rests on a bound that is missing");
  return bound;
}

}  // namespace

struct BasicSolution::Factors {
  Eigen::SparseLU<Eigen::SparseMatrix<double>> lu;
};

BasicSolution::BasicSolution(const lp::Model& model, std::string_view states) : states_(states) {
  const int n = model.columns();
  require_size("letters in a basis", states.size(), n + model.rows());
  std::vector<int> positions(model.rows(), -1);
  for (int i = 0; i < model.rows(); ++i) {
    if (states[n + i] == 'B') continue;
    positions[i] = static_cast<int>(rows_.size());
    rows_.push_back(i);
  }
  std::vector<Eigen::Triplet<double>> entries;
  bool has_empty_column = false;
  for (int j = 0; j < n; ++j) {
    if (states[j] != 'B') continue;
    const std::size_t before = entries.size();
    for (const auto [i, value] : model.matrix.column(j)) {
      if (positions[i] >= 0) entries.emplace_back(positions[i], columns_.size(), value);
    }
    has_empty_column = has_empty_column || entries.size() == before;
    columns_.push_back(j);
  }
  require_size("basic columns", columns_.size(), rows_.size());
  if (rows_.empty()) return;

  Eigen::SparseMatrix<double> matrix(std::ssize(rows_), std::ssize(rows_));
  matrix.setFromTriplets(entries.begin(), entries.end());
  factors_ = std::make_unique<Factors>();
  if (!has_empty_column) factors_->lu.compute(matrix);
  if (has_empty_column || factors_->lu.info() != Eigen::Success)
    throw Rejection("the basis is singular");
}

BasicSolution::~BasicSolution() = default;

Vector BasicSolution::solve(const lp::Model& model, const Sums& tender) const {
  const int n = model.columns();
  Vector x(n);
  for (int j = 0; j < n; ++j)
    x[j] = resting_value(states_[j], model.column_lower[j], model.column_upper[j]);
  Eigen::VectorXd residuals(rows_.size());
  for (int solves = 0; factors_ && solves < kMostSolves; ++solves) {
    Sums activities = tender;
    add_product(model.matrix, x, activities);
    for (int k = 0; const int i : rows_) {
      const double limit = resting_value(states_[n + i], model.row_lower[i], model.row_upper[i]);
      residuals[k++] = static_cast<double>(limit - activities[i].value);
    }
    if (solves > 0 && residuals.lpNorm<Eigen::Infinity>() <= kSmallResidual) break;
    const Eigen::VectorXd step = factors_->lu.solve(residuals);
    for (int k = 0; const int j : columns_) x[j] += step[k++];
  }
  return x;
}

}  // namespace lshaped::verify
