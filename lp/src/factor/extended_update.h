#pragma once

#include <span>

#include "lshaped/lp/factorization.h"

namespace lshaped::lp {

// An update with two shortcuts. With any other, the tableau takes a second solve for the first, and
// a factorization for the second.
class ExtendedUpdate : public Update {
 public:
  // As solve_entering(). It also starts on B⁻¹ρ, where ρ is what solve_leaving() gave.
  virtual void solve_entering_with(SparseVector& v, const SparseVector& inverse_row) = 0;
  // That vector, for the B before the replace() that must have followed. It is valid only where the
  // entering column is nonzero.
  [[nodiscard]] virtual std::span<const double> products() const = 0;

  // Borders B with a last row, whose entries are given by position, and a last column that is zero
  // but for −1 in that row. Overwrites `row`. Returns false as replace() does.
  virtual bool add_row(SparseVector& row) = 0;
};

}  // namespace lshaped::lp
