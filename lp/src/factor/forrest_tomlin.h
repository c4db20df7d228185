#pragma once

#include <vector>

#include "lp/src/factor/extended_update.h"
#include "lp/src/factor/lu_factors.h"

namespace lshaped::lp {

// The update of Forrest and Tomlin (1972), which needs the Markowitz factors. The entering column,
// solved with L only, is the *spike*: it becomes a new last column of U. The leaving pivot's row
// moves to the end with it, where a row operation clears it: B = L R₁ … Rₖ U. A row that is
// added to B is cleared in the same way.
class ForrestTomlin final : public ExtendedUpdate {
 public:
  [[nodiscard]] bool works_with(const Factorization& factorization) const override;
  void reset(Factorization& factorization, int rows) override;
  void solve(SparseVector& v) override;
  void solve_transposed(SparseVector& v) override;
  void solve_entering(SparseVector& v) override;
  void solve_leaving(SparseVector& v) override;
  void solve_entering_with(SparseVector& v, const SparseVector& inverse_row) override;
  [[nodiscard]] std::span<const double> products() const override { return products_; }
  bool add_row(SparseVector& row) override;
  bool replace(int position, const SparseVector& column) override;
  [[nodiscard]] FactorSize size() const override;

 private:
  template <class Value>
  void apply_row_operations(SweepVector<Value>& work, bool keeps_spike);
  void apply_row_operations_transposed();
  [[nodiscard]] bool is_worn() const;
  // Ends the row operation and the column of U whose entries have been appended.
  void close_slot(int source, int position, double diagonal);

  LuFactors* lu_ = nullptr;
  // Operation t makes slot rows + t from the slot retired_[t], less these multiples of others.
  // For an added row, those two slots are the same.
  SparseMatrix row_operations_;
  std::vector<int> retired_;
  // The same by the slot that is used, as linked lists.
  struct Use {
    int slot;  // That which is made.
    int next;
    double multiple;
  };
  std::vector<int> first_use_;
  std::vector<Use> uses_;
  std::vector<Entry> spike_;
  std::vector<Entry> leaving_row_;  // Of U⁻¹.
  std::vector<double> products_;
  SparseVector row_copy_;
  double usual_column_ = 0;  // Its nonzeros.
};

}  // namespace lshaped::lp
