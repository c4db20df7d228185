#include "lp/src/factor/lu_factors.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "lshaped/lp/internal/matrix_edits.h"

namespace lshaped::lp {
namespace {

template <class Value>
bool is_tiny(const Value& value) {
  return magnitude(value) <= SparseVector::kTiny;
}

void load(SparseVector& v, const std::vector<int>& slot_of, SweepVector<double>& work) {
  work.start(v.count());
  for (const int i : v.nonzeros()) work.set(slot_of[i], v[i]);
  v.clear();
}

template <class Value>
void sweep_lower(const LuFactors& lu, SweepVector<Value>& work) {
  work.ascend(lu.first_lower, lu.rows(), [&](int k) {
    if (!is_tiny(work[k])) work.subtract(work[k], lu.lower.column(k));
  });
}

// Hands `put` each position that may be nonzero, with its value.
template <class Value, class Put>
void sweep_upper(const LuFactors& lu, SweepVector<Value>& work, Put put) {
  work.drain(
      lu.slots(),
      [&](int k) {
        const Value x = work[k] * lu.inverse_diagonal[k];
        work[k] = {};
        if (is_tiny(x)) return;
        put(lu.position_of_slot[k], x);
        work.subtract(x, lu.upper.column(k));
      },
      lu.first_upper,
      [&](int k, const Value& x) {
        if (lu.inverse_diagonal[k] != 0) put(lu.position_of_slot[k], x * lu.inverse_diagonal[k]);
      });
}

}  // namespace

FactorSize LuFactors::upper_size(int begin, int end) const {
  FactorSize size{.nonzeros =
                      static_cast<double>(end - begin + upper.starts[end] - upper.starts[begin])};
  for (int k = begin; k < end; ++k) {
    if (inverse_diagonal[k] != 0)
      size.largest = std::max(size.largest, 1 / std::abs(inverse_diagonal[k]));
    for (const Entry& entry : upper.column(k))
      size.largest = std::max(size.largest, std::abs(entry.value));
  }
  return size;
}

void LuFactors::solve_lower(SparseVector& v) {
  load(v, slot_of_row, work);
  sweep_lower(*this, work);
}

void LuFactors::solve_upper(SparseVector& v) {
  sweep_upper(*this, work, [&](int position, double x) { v.insert_unless_tiny(position, x); });
}

void LuFactors::solve_lower(SparseVector& v, const SparseVector& w) {
  pair_work.grow(slots());
  pair_work.start(v.count() + w.count());
  for (const int i : w.nonzeros()) pair_work.set(slot_of_row[i], {0, w[i]});
  for (const int i : v.nonzeros()) pair_work.set(slot_of_row[i], {v[i], w[i]});
  v.clear();
  sweep_lower(*this, pair_work);
}

void LuFactors::solve_upper(SparseVector& v, std::span<double> w) {
  sweep_upper(*this, pair_work, [&](int position, const Pair& x) {
    v.insert_unless_tiny(position, x.first);
    w[position] = x.second;
  });
}

void LuFactors::solve_upper_transposed(SparseVector& v) {
  if (!has_rows) build_rows();
  load(v, slot_of_position, work);
  upper_solution.clear();
  work.ascend(0, slots(), [&](int k) {
    const double x = work[k] * inverse_diagonal[k];
    if (is_tiny(x)) {
      work[k] = 0;
      return;
    }
    work[k] = x;
    upper_solution.push_back({k, x});
    work.subtract(x, upper_rows[k]);
  });
}

void LuFactors::solve_lower_transposed(SparseVector& v) {
  for (int row = rows(); row < std::ssize(slot_of_row); ++row)
    v.insert_unless_tiny(row, std::exchange(work[slot_of_row[row]], 0));
  work.drain(
      rows(),
      [&](int k) {
        const double x = work[k];
        work[k] = 0;
        if (is_tiny(x)) return;
        v.insert(row_of_slot[k], x);
        work.subtract(x, lower_rows.column(k));
      },
      first_lower, [&](int k, double x) { v.insert_unless_tiny(row_of_slot[k], x); });
}

void LuFactors::build_rows() {
  constexpr int kSpare = 3;  // Room for the first entries that updates add to a row.
  transpose(lower, lower_rows);
  counts_.assign(rows(), kSpare);
  for (const Entry& entry : upper.entries) ++counts_[entry.index];
  upper_rows.clear();
  for (const int count : counts_) upper_rows.add_list(count);
  for (int k = 0; k < rows(); ++k) {
    for (const auto [i, value] : upper.column(k)) upper_rows.push(i, {k, value});
  }
  has_rows = true;
}

}  // namespace lshaped::lp
