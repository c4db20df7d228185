#pragma once

#include <vector>

#include "lshaped/lp/factorization.h"

namespace lshaped::lp {

// The product form of Dantzig and Orchard-Hays (1954): B = B₀ E₁ … Eₖ, where each *eta* matrix E
// is the identity with one column replaced by the solved entering column.
class ProductForm final : public Update {
 public:
  void reset(Factorization& factorization, int rows) override;
  void solve(SparseVector& v) override;
  void solve_transposed(SparseVector& v) override;
  bool replace(int position, const SparseVector& column) override;
  [[nodiscard]] FactorSize size() const override;

 private:
  Factorization* base_ = nullptr;
  double base_nonzeros_ = 0;
  std::vector<Entry> pivots_;  // Of each eta: its position and its diagonal.
  SparseMatrix etas_;          // The rest of each eta's column.
  double largest_ = 0;
  SparseVector scratch_;
};

}  // namespace lshaped::lp
