#pragma once

#include <array>
#include <vector>

#include "lshaped/lp/factorization.h"

namespace lshaped::lp {

// The update of Bisschop and Meeraus (1977). B₀ stays as it was factorized. Let Y be B₀⁻¹ times the
// columns that now stand at the replaced positions P. The rows P of Y are the *Schur complement* C,
// which is small and dense, and B x = b is solved by
//
//   w = B₀⁻¹b,   x_P = C⁻¹w_P,   x = w − Y x_P elsewhere.
//
// Keeping Y saves a second solve with B₀ (Eldersveld and Saunders 1992). A position that is
// replaced twice takes no more room, unlike in the product form.
class SchurComplement final : public Update {
 public:
  void reset(Factorization& factorization, int rows) override;
  void solve(SparseVector& v) override;
  void solve_transposed(SparseVector& v) override;
  void solve_entering(SparseVector& v) override;
  bool replace(int position, const SparseVector& column) override;
  [[nodiscard]] FactorSize size() const override;

 private:
  static constexpr int kMostUpdates = 64;  // Each solve pays for the square of this.
  using Dense = std::array<double, kMostUpdates>;

  [[nodiscard]] int order() const { return static_cast<int>(positions_.size()); }
  void correct(SparseVector& w);
  // Adds a position to P, with the column that B₀ has there.
  void border(int position);

  Factorization* base_ = nullptr;
  int updates_ = 0;
  std::vector<int> positions_;                            // P
  std::array<std::vector<Entry>, kMostUpdates> columns_;  // Y
  std::vector<Dense> inverse_;                            // C⁻¹, by row.
  std::vector<Entry> entering_;                           // Solved with B₀ only.
  SparseVector scratch_;
};

}  // namespace lshaped::lp
