#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "lp/src/factor/flat_factor.h"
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

  // The same by row, made when a transposed solve first needs them.
  SparseMatrix lower_rows;
  ListPool<Entry> upper_rows;

  std::int64_t update_work = 0;   // What the appended slots have added to solves.
  double factorization_work = 0;  // In units of one multiply-add of a solve.
  SweepVector<double> work;
  SweepVector<Pair> pair_work;
  std::vector<Entry> upper_solution;  // What solve_upper_transposed() last left in `work`.

  [[nodiscard]] int rows() const { return static_cast<int>(row_of_slot.size()); }  // Of L.
  [[nodiscard]] int slots() const { return static_cast<int>(inverse_diagonal.size()); }
  // Of U's columns in a range of slots, diagonal included.
  [[nodiscard]] FactorSize upper_size(int begin, int end) const;

  // To be called once the factors are complete.
  void finish();
  void retire(int slot);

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
  // The second half of B⁻¹v, of which only the elements at some positions are wanted.
  void solve_upper_at(std::span<const int> positions, std::span<double> result);

 private:
  template <class Value>
  void sweep_lower(SweepVector<Value>& x);
  // Hands `put` the positions of nonzeros, with their values. Of a flat solve it takes those slots
  // that `choose` gives, from below the end that it is told.
  template <class Value, class Put, class Choose>
  void sweep_upper(SweepVector<Value>& x, Put put, Choose choose);
  // The slots below `end` at which the first vector will be nonzero.
  template <class Value>
  std::span<const int> nonzeros_below(SweepVector<Value>& x, int end) const;
  void load(SparseVector& v, const std::vector<int>& slot_of, std::int64_t budget);
  void build_rows();

  // A solve that has given up its marks is flat below this slot. The columns above it are long.
  int first_long_ = 0;
  FlatFactor flat_lower_;
  FlatFactor flat_upper_;
  FlatFactor flat_lower_rows_;
  std::int64_t budget_ = 0;  // For the marks.
  std::int64_t transposed_budget_ = 0;
  bool has_rows_ = false;
  std::vector<int> scratch_;
};

}  // namespace lshaped::lp
