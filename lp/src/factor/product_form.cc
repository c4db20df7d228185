#include "lp/src/factor/product_form.h"

#include <algorithm>
#include <cmath>

#include "lp/src/factor/vector_edits.h"
#include "lshaped/lp/internal/matrix_edits.h"

namespace lshaped::lp {
namespace {

constexpr int kMostUpdates = 100;
// Etas with this many times the factors' nonzeros cost more to keep than to factorize away.
constexpr double kMostFill = 5;
// An eta's pivot cannot be chosen, and one this small within its column magnifies every error.
constexpr double kLeastRelativePivot = 1e-7;

}  // namespace

void ProductForm::reset(Factorization& factorization, int rows) {
  base_ = &factorization;
  base_nonzeros_ = factorization.size().nonzeros;
  pivots_.clear();
  make_empty(etas_, rows);
  largest_ = 0;
  scratch_.resize(rows);
}

void ProductForm::solve(SparseVector& v) {
  base_->solve(v);
  if (pivots_.empty()) return;
  for (int k = 0; k < etas_.columns(); ++k) {
    const auto [position, pivot] = pivots_[k];
    if (std::abs(v[position]) <= SparseVector::kTiny) continue;
    const double x = v[position] / pivot;
    overwrite(v, position, x);
    for (const auto [i, value] : etas_.column(k)) v.add(i, -x * value);
  }
  drop_tiny(v, scratch_);
}

void ProductForm::solve_transposed(SparseVector& v) {
  for (int k = etas_.columns() - 1; k >= 0; --k) {
    const auto [position, pivot] = pivots_[k];
    double x = v[position];
    for (const auto [i, value] : etas_.column(k)) x -= value * v[i];
    overwrite(v, position, x / pivot);
  }
  base_->solve_transposed(v);
}

bool ProductForm::replace(int position, const SparseVector& column) {
  double largest = 0;
  for (const int i : column.nonzeros()) {
    largest = std::max(largest, std::abs(column[i]));
    if (i != position) etas_.entries.push_back({i, column[i]});
  }
  etas_.close_column();
  pivots_.push_back({position, column[position]});
  largest_ = std::max(largest_, largest);
  return etas_.columns() < kMostUpdates && size().nonzeros <= kMostFill * base_nonzeros_ &&
         std::abs(column[position]) >= kLeastRelativePivot * largest;
}

FactorSize ProductForm::size() const {
  return {static_cast<double>(etas_.entries.size() + pivots_.size()), largest_};
}

}  // namespace lshaped::lp
