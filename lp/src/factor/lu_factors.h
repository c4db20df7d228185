#pragma once

#include <span>
#include <vector>

#include "lp/src/factor/list_pool.h"
#include "lp/src/factor/sweep_vector.h"
#include "lshaped/lp/factorization.h"

namespace lshaped::lp {

// B = LU, with rows and columns renumbered by their pivot's place in the elimination, its *slot*.
// L has a unit diagonal. An update may append slots to U, and retire old ones by zeroing their
// inverse_diagonal: what is scattered into a retired slot is then ignored. A row that an update
// adds to B has an appended slot, and L leaves it as it is.
struct LuFactors {
  std::vector<int> row_of_slot;
  std::vector<int> slot_of_row;
  std::vector<int> position_of_slot;
  std::vector<int> slot_of_position;

  // Off-diagonal entries, by column.
  SparseMatrix lower;
  SparseMatrix upper;
  std::vector<double> inverse_diagonal;
  int first_lower = 0;  // L's columns before this one are empty.
  int first_upper = 0;  // And U's.

  // The same by row, made when a transposed solve first needs them.
  SparseMatrix lower_rows;
  ListPool<Entry> upper_rows;
  bool has_rows = false;

  double factorization_work = 0;  // In units of one multiply-add of a solve.
  SweepVector<double> work;
  SweepVector<Pair> pair_work;
  std::vector<Entry> upper_solution;  // What solve_upper_transposed() last left in `work`.

  [[nodiscard]] int rows() const { return static_cast<int>(row_of_slot.size()); }  // Of L.
  [[nodiscard]] int slots() const { return static_cast<int>(inverse_diagonal.size()); }
  // Of U's columns in a range of slots, diagonal included.
  [[nodiscard]] FactorSize upper_size(int begin, int end) const;

  // The halves of B⁻¹v and of B⁻ᵀv. The first of each moves v into `work`, the second moves it
  // back.
  void solve_lower(SparseVector& v);
  void solve_upper(SparseVector& v);
  void solve_upper_transposed(SparseVector& v);
  void solve_lower_transposed(SparseVector& v);
  // The halves of B⁻¹v and B⁻¹w together, in `pair_work`. The elements of B⁻¹w are written where
  // B⁻¹v is nonzero, and at some other places.
  void solve_lower(SparseVector& v, const SparseVector& w);
  void solve_upper(SparseVector& v, std::span<double> w);

 private:
  void build_rows();

  std::vector<int> counts_;
};

}  // namespace lshaped::lp
