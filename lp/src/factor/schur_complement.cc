#include "lp/src/factor/schur_complement.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "lp/src/factor/vector_edits.h"

namespace lshaped::lp {
namespace {

// C is inverted by pivots that cannot be chosen. One this small within its column loses the digits
// that the simplex method needs.
constexpr double kLeastRelativePivot = 1e-5;

}  // namespace

void SchurComplement::reset(Factorization& factorization, int rows) {
  base_ = &factorization;
  updates_ = 0;
  positions_.clear();
  inverse_.clear();
  scratch_.resize(rows);
}

void SchurComplement::solve(SparseVector& v) {
  base_->solve(v);
  correct(v);
}

void SchurComplement::solve_entering(SparseVector& v) {
  base_->solve(v);
  entering_.clear();
  for (const int i : v.nonzeros()) entering_.push_back({i, v[i]});
  correct(v);
}

void SchurComplement::correct(SparseVector& w) {
  if (order() == 0) return;
  Dense replaced{};
  Dense x{};
  for (int k = 0; k < order(); ++k) replaced[k] = w[positions_[k]];
  for (int k = 0; k < order(); ++k) {
    x[k] =
        std::inner_product(replaced.begin(), replaced.begin() + order(), inverse_[k].begin(), 0.0);
    if (std::abs(x[k]) <= SparseVector::kTiny) continue;
    for (const auto [i, value] : columns_[k]) w.add(i, -x[k] * value);
  }
  for (int k = 0; k < order(); ++k) overwrite(w, positions_[k], x[k]);
  drop_tiny(w, scratch_);
}

// Bᵀy = v is B₀ᵀy = u, where u is v outside P, and Yᵀu = v_P settles the rest.
void SchurComplement::solve_transposed(SparseVector& v) {
  Dense replaced{};
  for (int k = 0; k < order(); ++k) {
    replaced[k] = v[positions_[k]];
    overwrite(v, positions_[k], 0);
  }
  Dense u{};
  for (int k = 0; k < order(); ++k) {
    double residual = replaced[k];
    for (const auto [i, value] : columns_[k]) {
      if (std::abs(v[i]) > SparseVector::kTiny) residual -= value * v[i];
    }
    for (int l = 0; residual != 0 && l < order(); ++l) u[l] += residual * inverse_[k][l];
  }
  for (int k = 0; k < order(); ++k) overwrite(v, positions_[k], u[k]);
  drop_tiny(v, scratch_);
  base_->solve_transposed(v);
}

// With r the new row of Y, the inverse of [C 0; r 1] is [C⁻¹ 0; −rC⁻¹ 1].
void SchurComplement::border(int position) {
  Dense row{};
  for (int k = 0; k < order(); ++k) {
    const auto entry = std::ranges::find(columns_[k], position, &Entry::index);
    if (entry == columns_[k].end()) continue;
    for (int l = 0; l < order(); ++l) row[l] -= entry->value * inverse_[k][l];
  }
  row[order()] = 1;
  inverse_.push_back(row);
  positions_.push_back(position);
}

bool SchurComplement::replace(int position, const SparseVector& column) {
  double largest = 0;
  for (const int i : column.nonzeros()) largest = std::max(largest, std::abs(column[i]));
  if (updates_ == kMostUpdates || std::abs(column[position]) < kLeastRelativePivot * largest) {
    return false;
  }
  ++updates_;
  const auto slot = std::ranges::find(positions_, position) - positions_.begin();
  if (slot == order()) border(position);
  columns_[slot].swap(entering_);

  // One Gauss–Jordan step, since C⁻¹ times C's new column is the solved column's part in P.
  for (int l = 0; l < order(); ++l) inverse_[slot][l] /= column[position];
  for (int k = 0; k < order(); ++k) {
    const double multiple = column[positions_[k]];
    if (k == slot || multiple == 0) continue;
    for (int l = 0; l < order(); ++l) inverse_[k][l] -= multiple * inverse_[slot][l];
  }
  return true;
}

FactorSize SchurComplement::size() const {
  FactorSize size{.nonzeros = static_cast<double>(order() * order())};
  for (int k = 0; k < order(); ++k) {
    size.nonzeros += static_cast<double>(columns_[k].size());
    for (const Entry& entry : columns_[k])
      size.largest = std::max(size.largest, std::abs(entry.value));
    for (const double value : inverse_[k]) size.largest = std::max(size.largest, std::abs(value));
  }
  return size;
}

}  // namespace lshaped::lp
