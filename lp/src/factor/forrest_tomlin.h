#pragma once

#include <vector>

#include "lp/src/factor/lu_factors.h"
#include "lshaped/lp/factorization.h"

namespace lshaped::lp {

// The update of Forrest and Tomlin (1972), which needs the Markowitz factors. The entering column,
// solved with L only, is the *spike*: it becomes a new last column of U. The leaving pivot's row
// moves to the end with it, where a row operation clears it: B = L R₁ … Rₖ U.
class ForrestTomlin final : public Update {
 public:
  [[nodiscard]] bool works_with(const Factorization& factorization) const override;
  void reset(Factorization& factorization, int rows) override;
  void solve(SparseVector& v) override;
  void solve_transposed(SparseVector& v) override;
  void solve_entering(SparseVector& v) override;
  void solve_leaving(SparseVector& v) override;
  bool replace(int position, const SparseVector& column) override;
  [[nodiscard]] FactorSize size() const override;

 private:
  void apply_row_operations();
  void apply_row_operations_transposed();
  void keep_work(std::vector<Entry>& kept);
  void count_overhead(const SparseVector& result);

  LuFactors* lu_ = nullptr;
  // Operation t makes slot rows + t from the slot retired_[t], less these multiples of others.
  SparseMatrix row_operations_;
  std::vector<int> retired_;
  std::vector<Entry> spike_;
  std::vector<Entry> leaving_row_;  // Of U⁻¹.
  double overhead_ = 0;             // The work that fresh factors would have saved.
};

}  // namespace lshaped::lp
